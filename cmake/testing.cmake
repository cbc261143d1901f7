# The test suite, on top of deal.II's. Targets:
#   test_programs    builds all that the tests run
#   refresh_output   makes the output of each test that last failed its comparison the expected one

set(TESSERA_TEST_ENVIRONMENT
  OMPI_ALLOW_RUN_AS_ROOT=1
  OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
  OMPI_MCA_rmaps_base_oversubscribe=1
  OMPI_MCA_mpi_yield_when_idle=1
  # A rank that is bound to the core of another test would hold up all others.
  OMPI_MCA_hwloc_base_binding_policy=none
  # All ranks are on one machine, and probing for networks would take longer than most tests.
  OMPI_MCA_pml=ob1
  OMPI_MCA_btl=self,vader
  OMPI_MCA_btl_vader_single_copy_mechanism=none)

add_custom_target(test_programs)
add_dependencies(test_programs tessera loads_benchmark python_module)
add_custom_target(refresh_output
  COMMAND ${CMAKE_COMMAND} -DSOURCE=${CMAKE_CURRENT_SOURCE_DIR} -DBINARY=${CMAKE_CURRENT_BINARY_DIR}
    -P ${PROJECT_SOURCE_DIR}/cmake/refresh_output.cmake
  VERBATIM)

set(TESSERA_LIBRARY_${TESSERA_FLAVOUR} tessera_library_application)
if(TESSERA_FLAVOUR STREQUAL "RELEASE" AND "DEBUG" IN_LIST DEAL_II_BUILD_TYPES)
  tessera_add_library(tessera_checked DEBUG EXCLUDE_FROM_ALL)
  set(TESSERA_LIBRARY_DEBUG tessera_checked_application)
endif()

function(tessera_set_test_options target flavour)
  tessera_set_options(${target} ${flavour})
  if(flavour STREQUAL "RELEASE")
    # A test spends its time in the libraries, and its own code compiles faster like this.
    target_compile_options(${target} PRIVATE -O1)
  endif()
  target_precompile_headers(${target} REUSE_FROM ${TESSERA_LIBRARY_${flavour}})
endfunction()

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cc)
foreach(flavour RELEASE DEBUG)
  if(TESSERA_LIBRARY_${flavour})
    string(TOLOWER test_support_${flavour} support)
    add_library(${support} STATIC EXCLUDE_FROM_ALL data_directory.cc ${support_sources})
    tessera_set_test_options(${support} ${flavour})
    target_include_directories(${support} PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
    target_link_libraries(${support} PUBLIC ${TESSERA_LIBRARY_${flavour}} tessera_program_dependencies)
    set(TEST_LIBRARIES_${flavour} ${support})

    string(TOLOWER solve_parameter_file_${flavour} solver)
    add_executable(${solver} EXCLUDE_FROM_ALL solve_parameter_file.cc)
    tessera_set_test_options(${solver} ${flavour})
    target_link_libraries(${solver} PRIVATE ${support})
    set(TEST_TARGET_${flavour} ${solver})

    # tessera_set_options() takes the place of the flags that deal.II itself was compiled with.
    set(DEAL_II_CXX_FLAGS_${flavour} "")
  endif()
endforeach()
set(DEAL_II_CXX_FLAGS "")

function(tessera_pickup_flavour build_type pattern)
  set(CMAKE_BUILD_TYPE ${build_type})
  if(NOT pattern STREQUAL "")
    set(TEST_PICKUP_REGEX "/(${pattern})$")
  endif()
  deal_ii_pickup_tests()
  string(TOUPPER ${build_type} flavour)
  add_dependencies(test_programs ${TEST_TARGET_${flavour}})
endfunction()

# tessera_pickup_tests([PYTEST] [DEBUG name...]) makes tests of the files in the current folder:
#   name.cc or name.prm, with name.output or name.mpirun=N.output
#     The output is compared with the expected one, numbers to 1e-6. A .prm file is run by
#     tests/solve_parameter_file.cc, which checks the claims in its comments.
#   test_name.py
#     A unittest module, or with PYTEST one for pytest. $TESSERA is the program, and $MPIEXEC the
#     launcher.
# The tests named after DEBUG (regular expressions) also run with assertions, against deal.II's Debug
# library. A test that calls tessera::testing::data_directory() is skipped without $TESSERA_DATA_DIR.
function(tessera_pickup_tests)
  cmake_parse_arguments(PARSE_ARGV 0 argument PYTEST "" DEBUG)
  file(GLOB rerun_cmake_when_these_change CONFIGURE_DEPENDS *.output)

  if(TESSERA_FLAVOUR STREQUAL "DEBUG")
    tessera_pickup_flavour(Debug "")
  else()
    tessera_pickup_flavour(Release "")
    if(argument_DEBUG AND TESSERA_LIBRARY_DEBUG)
      list(JOIN argument_DEBUG "|" pattern)
      tessera_pickup_flavour(Debug "${pattern}")
    endif()
  endif()

  get_directory_property(targets BUILDSYSTEM_TARGETS)
  foreach(target ${targets})
    if(target MATCHES "\\.(release|debug)$")
      string(TOUPPER ${CMAKE_MATCH_1} flavour)
      tessera_set_test_options(${target} ${flavour})
      add_dependencies(test_programs ${target})
    endif()
  endforeach()

  # deal.II's tests call the build tool, which may link their program again. So two tests of one
  # program must not run at once; scripts/test has built all else beforehand.
  get_directory_property(tests TESTS)
  foreach(test ${tests})
    string(REGEX REPLACE "\\.mpirun=[0-9]+" "" program ${test})
    set_property(TEST ${test} PROPERTY RESOURCE_LOCK ${program})
    # Ranks wait for each other, so a test beside them can slow them down eight times.
    if(test MATCHES "mpirun=([0-9]+)")
      set_property(TEST ${test} PROPERTY PROCESSORS ${CMAKE_MATCH_1})
    endif()
  endforeach()

  get_filename_component(category ${CMAKE_CURRENT_SOURCE_DIR} NAME)
  if(argument_PYTEST)
    set(runner -m pytest -rs -p no:cacheprovider)
  endif()
  file(GLOB scripts CONFIGURE_DEPENDS test_*.py)
  foreach(script ${scripts})
    get_filename_component(name ${script} NAME_WE)
    string(REGEX REPLACE "^test_" "${category}/" name ${name})
    add_test(NAME ${name} COMMAND ${TESSERA_PYTHON} -B ${runner} ${script})
    set_tests_properties(${name} PROPERTIES LABELS ${category} TIMEOUT 900
      ENVIRONMENT "TESSERA=$<TARGET_FILE:tessera>;MPIEXEC=${DEAL_II_MPIEXEC}")
  endforeach()

  get_directory_property(tests TESTS)
  set_property(TEST ${tests} APPEND PROPERTY ENVIRONMENT ${TESSERA_TEST_ENVIRONMENT})
  set_property(TEST ${tests} PROPERTY SKIP_REGULAR_EXPRESSION "TESSERA_DATA_DIR is not set")
endfunction()
