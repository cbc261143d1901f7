# How Tessera's code is compiled. A flavour is RELEASE, or DEBUG: assertions on, and linked to
# deal.II's Debug library.

function(tessera_set_options target flavour)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/include)
  target_compile_options(${target} PRIVATE -Wall -Wextra
    $<$<BOOL:${TESSERA_WARNINGS_AS_ERRORS}>:-Werror>)
  if(flavour STREQUAL "RELEASE")
    target_compile_options(${target} PRIVATE -O2)
    target_compile_definitions(${target} PRIVATE NDEBUG)
  else()
    target_compile_options(${target} PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O1>)
    target_compile_definitions(${target} PRIVATE DEBUG _GLIBCXX_ASSERTIONS)
  endif()
  # Lets the compiler inline inside a shared library as it would in a program.
  target_compile_options(${target} PRIVATE -fno-semantic-interposition)
  # Programs too, so that they can use the precompiled header of the library.
  target_compile_options(${target} PRIVATE -fPIC)
  set_target_properties(${target} PROPERTIES VISIBILITY_INLINES_HIDDEN ON)
  if(NOT flavour STREQUAL TESSERA_FLAVOUR)
    # Otherwise clang-tidy would read each file twice.
    set_target_properties(${target} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
  endif()
  separate_arguments(linker_flags UNIX_COMMAND "${DEAL_II_LINKER_FLAGS}")
  target_link_options(${target} PRIVATE ${linker_flags} LINKER:--as-needed)
endfunction()

# Nearly every file outside the algebra includes these. A longer list made the build slower, since
# each file must load all of it.
set(TESSERA_COMMON_HEADERS
  <deal.II/base/array_view.h> <deal.II/base/quadrature.h> <deal.II/grid/reference_cell.h>)

file(GLOB_RECURSE TESSERA_SOURCES CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/source/*.cc)
list(REMOVE_ITEM TESSERA_SOURCES ${PROJECT_SOURCE_DIR}/source/application/main.cc)

# Sets `result` to the sources whose path below source/ starts with a match of `pattern`.
function(tessera_select_sources result pattern)
  set(selected "")
  foreach(file ${TESSERA_SOURCES})
    file(RELATIVE_PATH name ${PROJECT_SOURCE_DIR}/source ${file})
    if(name MATCHES "^${pattern}")
      list(APPEND selected ${file})
    endif()
  endforeach()
  set(${result} ${selected} PARENT_SCOPE)
endfunction()

function(tessera_add_source_options pattern)
  tessera_select_sources(files "${pattern}")
  set_property(SOURCE ${files} APPEND PROPERTY COMPILE_OPTIONS ${ARGN})
endfunction()

# Compiles the sources of each folder of source/ as one file, which reads deal.II's headers once and
# instantiates their templates once. So the private names of a folder must all differ, even where
# they would be valid overloads. CMake leaves out the files that have options of their own.
function(tessera_join_sources target)
  foreach(file ${TESSERA_SOURCES})
    file(RELATIVE_PATH name ${PROJECT_SOURCE_DIR}/source ${file})
    string(REGEX REPLACE "/.*" "" folder ${name})
    set_property(SOURCE ${file} PROPERTY UNITY_GROUP ${folder})
  endforeach()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  # GCC takes an included source for a header, in which private types would be a mistake.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
endfunction()

# Adds the shared library of PreconditionBDDC, and the program's own as ${target}_application.
# Further arguments, such as EXCLUDE_FROM_ALL, go to add_library().
function(tessera_add_library target flavour)
  set(library_folders "support/dense|support/parallel|algebra|substructuring|multilevel|strategy|api")
  if(flavour STREQUAL "RELEASE")
    tessera_add_source_options("(${library_folders}|solver|discretization)/" -O3)
  endif()
  tessera_add_source_options("support/dense/" -ffp-contract=fast -fno-math-errno)
  if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    tessera_add_source_options("support/dense/kernels_avx2" -mavx2 -mfma)
    tessera_add_source_options("support/dense/kernels_avx512"
      -mavx512f -mavx512vl -mavx512dq -mfma)
  endif()
  tessera_add_source_options("output/version" "-DTESSERA_VERSION=\"${PROJECT_VERSION}\"")

  # The library is compiled without deal.II, which only its installed headers include.
  tessera_select_sources(library "(${library_folders})/")
  add_library(${target} SHARED ${ARGN} ${library})
  tessera_set_options(${target} ${flavour})
  target_link_libraries(${target} PRIVATE tessera_dependencies)
  target_compile_features(${target} PUBLIC cxx_std_17)
  target_include_directories(${target} INTERFACE
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)

  if(NOT TARGET tessera_program_dependencies)
    return()
  endif()
  set(others ${TESSERA_SOURCES})
  list(REMOVE_ITEM others ${library})
  add_library(${target}_application SHARED ${ARGN} ${others})
  tessera_set_options(${target}_application ${flavour})
  tessera_join_sources(${target}_application)
  target_precompile_headers(${target}_application PRIVATE ${TESSERA_COMMON_HEADERS})
  # The tests can use that header only if it is compiled with no macro that they lack.
  set_target_properties(${target}_application PROPERTIES DEFINE_SYMBOL "")
  target_link_libraries(${target}_application PRIVATE tessera_program_dependencies
    PUBLIC ${target} ${DEAL_II_TARGET_${flavour}})
  target_compile_definitions(${target}_application PUBLIC ${DEAL_II_USER_DEFINITIONS})
  target_include_directories(${target}_application SYSTEM PUBLIC ${DEAL_II_INCLUDE_DIRS})
endfunction()
