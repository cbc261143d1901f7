# The benchmark's peers. This is a project of its own, so that Tessera does not depend on them.
cmake_minimum_required(VERSION 3.16)
project(tessera_peers LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
add_compile_options(-Wall -Wextra -Werror)

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(PETSC REQUIRED IMPORTED_TARGET PETSc>=3.18)

add_executable(convert_system convert_system.cc)

add_executable(peer peer.cc subdomains.cc)
target_link_libraries(peer PRIVATE PkgConfig::PETSC MPI::MPI_CXX)
