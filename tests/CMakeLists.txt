# Each folder here that has a CMakeLists.txt holds tests, and calls tessera_pickup_tests(): see
# cmake/testing.cmake.

include(${PROJECT_SOURCE_DIR}/cmake/testing.cmake)

file(GLOB test_lists CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(test_list ${test_lists})
  get_filename_component(folder ${test_list} DIRECTORY)
  add_subdirectory(${folder})
endforeach()
