cmake_minimum_required(VERSION 3.21)
project(tessera VERSION 0.1.0 LANGUAGES CXX
  DESCRIPTION "BDDC solver for -div(rho grad u) = f on deal.II")

option(TESSERA_BUILD_TESTS "Set up the tests" ${PROJECT_IS_TOP_LEVEL})
option(TESSERA_BUILD_PROGRAM "Build the program beside the library" ON)
option(TESSERA_BUILD_PYTHON "Build the Python module if pybind11 is there" ${PROJECT_IS_TOP_LEVEL})
option(TESSERA_WARNINGS_AS_ERRORS "Treat compiler warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Release or Debug" FORCE)
  endif()
  set(CMAKE_CXX_FLAGS_RELEASE "") # Each target sets its own optimization.
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  find_program(CMAKE_CXX_COMPILER_LAUNCHER ccache)
  if(NOT CMAKE_CXX_COMPILER_LAUNCHER)
    set(CMAKE_CXX_COMPILER_LAUNCHER "")
  elseif(CMAKE_CXX_COMPILER_LAUNCHER MATCHES "ccache$")
    # Without the first, it caches nothing that uses a precompiled header. Without the others, it
    # preprocesses each file and reads that whole header before the compiler does.
    list(PREPEND CMAKE_CXX_COMPILER_LAUNCHER env CCACHE_SLOPPINESS=pch_defines,time_macros
      CCACHE_DEPEND=1 CCACHE_INODECACHE=1)
  endif()
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_EXTENSIONS OFF)

include(GNUInstallDirs)
include(cmake/dependencies.cmake)
include(cmake/library.cmake)

if(CMAKE_BUILD_TYPE STREQUAL "Debug")
  set(TESSERA_FLAVOUR DEBUG)
else()
  set(TESSERA_FLAVOUR RELEASE)
endif()

tessera_add_library(tessera_library ${TESSERA_FLAVOUR})
set_target_properties(tessera_library PROPERTIES
  OUTPUT_NAME tessera
  EXPORT_NAME library
  SOVERSION 1)
if(deal.II_FOUND)
  add_library(tessera_with_deal_ii INTERFACE)
  tessera_link_with_deal_ii(tessera_with_deal_ii tessera_library)
  add_library(tessera::tessera ALIAS tessera_with_deal_ii)
endif()

if(TARGET tessera_library_application)
  set_target_properties(tessera_library_application PROPERTIES OUTPUT_NAME tessera-application)
  add_executable(tessera source/application/main.cc)
  add_executable(loads_benchmark EXCLUDE_FROM_ALL benchmarks/loads.cc)
  # Optional, and only for the programs: a library must not choose its caller's allocator.
  find_library(TESSERA_JEMALLOC_LIBRARY jemalloc)
  foreach(program tessera loads_benchmark)
    tessera_set_options(${program} ${TESSERA_FLAVOUR})
    target_link_libraries(${program} PRIVATE tessera_library_application)
    if(TESSERA_JEMALLOC_LIBRARY)
      target_link_options(${program} PRIVATE
        LINKER:--push-state,--no-as-needed,${TESSERA_JEMALLOC_LIBRARY},--pop-state)
    endif()
  endforeach()
  target_link_libraries(loads_benchmark PRIVATE tessera_program_dependencies)
endif()

include(cmake/python.cmake)
include(cmake/install.cmake)

if(TESSERA_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
