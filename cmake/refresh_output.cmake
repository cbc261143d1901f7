# Copies the output of each test in BINARY whose comparison failed over its expected one in SOURCE.

file(GLOB_RECURSE failures RELATIVE ${BINARY} ${BINARY}/failing_diff)
foreach(failure ${failures})
  get_filename_component(directory ${failure} DIRECTORY)
  # folder/name.release/mpirun=2 belongs to folder/name.mpirun=2.output.
  if(directory MATCHES "^([^/]+/[^/]+)\\.release(/.*)?$" AND EXISTS ${BINARY}/${directory}/output)
    string(REPLACE "/" "." variant "${CMAKE_MATCH_2}")
    set(expected ${SOURCE}/${CMAKE_MATCH_1}${variant}.output)
    if(EXISTS ${expected})
      file(COPY_FILE ${BINARY}/${directory}/output ${expected})
      message(STATUS "Refreshed ${expected}")
    endif()
  endif()
endforeach()
