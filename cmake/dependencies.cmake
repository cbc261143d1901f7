# Finds deal.II and the libraries that Tessera calls itself. The latter become the interface target
# tessera_dependencies.

find_package(deal.II 9.4 QUIET HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
if(NOT deal.II_FOUND)
  message(FATAL_ERROR "Tessera needs deal.II 9.4 or later. On Debian 12, scripts/run installs it; "
    "elsewhere, pass -DDEAL_II_DIR=<its prefix>.")
endif()

set(missing_features "")
foreach(feature MPI P4EST TRILINOS LAPACK TBB)
  if(NOT DEAL_II_WITH_${feature})
    list(APPEND missing_features DEAL_II_WITH_${feature})
  endif()
endforeach()
if(missing_features)
  list(JOIN missing_features ", " missing_features)
  message(FATAL_ERROR "The deal.II in ${DEAL_II_PATH} was built without ${missing_features}. "
    "Rebuild it with these options on, or point DEAL_II_DIR at another installation.")
endif()

if(NOT TARGET ${DEAL_II_TARGET_RELEASE} AND NOT TARGET ${DEAL_II_TARGET_DEBUG})
  include(${DEAL_II_TARGET_CONFIG})
endif()
set(DEAL_II_TARGET_CONFIG_INCLUDED TRUE)

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX)
find_package(TBB REQUIRED)
find_package(Boost REQUIRED COMPONENTS iostreams)
find_package(ZLIB REQUIRED)
find_package(nlohmann_json 3.9 REQUIRED)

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
tessera_require(tessera_dependencies muparser muParser.h libmuparser-dev)
target_link_libraries(tessera_dependencies INTERFACE
  MPI::MPI_CXX TBB::tbb Boost::iostreams ZLIB::ZLIB nlohmann_json::nlohmann_json)

# Only the program reads Eclipse decks, so a project that builds the library can do without OPM.
find_library(TESSERA_opmcommon_LIBRARY opmcommon)
if(PROJECT_IS_TOP_LEVEL OR TESSERA_BUILD_TESTS OR TESSERA_opmcommon_LIBRARY)
  add_library(tessera_opm INTERFACE)
  tessera_require(tessera_opm opmcommon opm/input/eclipse/Parser/Parser.hpp libopm-common-dev)
endif()
