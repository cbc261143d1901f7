# Finds deal.II and the libraries that Tessera calls itself. Those of the library become the
# interface target tessera_dependencies, and those of the program tessera_program_dependencies.

find_package(deal.II 9.4 QUIET HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
if(NOT deal.II_FOUND AND (TESSERA_BUILD_PROGRAM OR TESSERA_BUILD_TESTS))
  message(FATAL_ERROR "The program needs deal.II 9.4. On Debian 12, scripts/run installs it; "
    "elsewhere, pass -DDEAL_II_DIR=<its prefix>. The C library and Python's BDDC do without it: "
    "pass -DTESSERA_BUILD_PROGRAM=OFF -DTESSERA_BUILD_TESTS=OFF.")
endif()
if(DEAL_II_VERSION VERSION_GREATER_EQUAL 9.5)
  message(WARNING "Tessera is written for deal.II 9.4, and untested with ${DEAL_II_VERSION}.")
endif()

function(tessera_require_features)
  set(missing "")
  foreach(feature ${ARGN})
    if(NOT DEAL_II_WITH_${feature})
      list(APPEND missing DEAL_II_WITH_${feature})
    endif()
  endforeach()
  if(missing)
    list(JOIN missing ", " missing)
    message(FATAL_ERROR "The deal.II in ${DEAL_II_PATH} was built without ${missing}. "
      "Rebuild it with these options on, or point DEAL_II_DIR at another installation.")
  endif()
endfunction()

if(deal.II_FOUND)
  include(${CMAKE_CURRENT_LIST_DIR}/with-deal.II.cmake)
  tessera_require_features(MPI)
endif()
set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX)
find_package(TBB REQUIRED)
find_package(Boost REQUIRED)

add_library(tessera_dependencies INTERFACE)

# Adds a library that ships no CMake package to an interface target. A message names its Debian
# package if it is missing.
function(tessera_require target library header package)
  find_library(TESSERA_${library}_LIBRARY ${library})
  find_path(TESSERA_${library}_INCLUDE_DIR ${header} PATH_SUFFIXES suitesparse openblas)
  if(NOT TESSERA_${library}_LIBRARY OR NOT TESSERA_${library}_INCLUDE_DIR)
    message(FATAL_ERROR "Tessera needs the library ${library} and its header ${header}. "
      "On Debian, install ${package}; elsewhere, add its prefix to CMAKE_PREFIX_PATH.")
  endif()
  target_link_libraries(${target} INTERFACE ${TESSERA_${library}_LIBRARY})
  target_include_directories(${target} SYSTEM INTERFACE ${TESSERA_${library}_INCLUDE_DIR})
endfunction()

# OpenBLAS comes first, so that its BLAS and LAPACK are the ones that every other library calls.
tessera_require(tessera_dependencies openblas openblas_config.h libopenblas-dev)
tessera_require(tessera_dependencies cholmod cholmod.h libsuitesparse-dev)
tessera_require(tessera_dependencies camd camd.h libsuitesparse-dev)
tessera_require(tessera_dependencies amd amd.h libsuitesparse-dev)
tessera_require(tessera_dependencies metis metis.h libmetis-dev)
target_link_libraries(tessera_dependencies INTERFACE MPI::MPI_CXX TBB::tbb Boost::headers)

if(NOT TESSERA_BUILD_PROGRAM AND NOT TESSERA_BUILD_TESTS)
  return()
endif()
tessera_require_features(P4EST TRILINOS LAPACK TBB)
if(DEAL_II_WITH_64BIT_INDICES)
  message(FATAL_ERROR "The program needs a deal.II with 32-bit indices. For the library alone, pass "
    "-DTESSERA_BUILD_PROGRAM=OFF -DTESSERA_BUILD_TESTS=OFF.")
endif()
find_package(Boost REQUIRED COMPONENTS iostreams)
find_package(ZLIB REQUIRED)
find_package(TIFF 4.5 REQUIRED)
find_package(nlohmann_json 3.9 REQUIRED)
add_library(tessera_program_dependencies INTERFACE)
target_link_libraries(tessera_program_dependencies INTERFACE
  tessera_dependencies Boost::iostreams ZLIB::ZLIB TIFF::TIFF nlohmann_json::nlohmann_json)
tessera_require(tessera_program_dependencies muparser muParser.h libmuparser-dev)
tessera_require(tessera_program_dependencies opmcommon opm/input/eclipse/Parser/Parser.hpp
  libopm-common-dev)
