# The benchmark of PreconditionBDDC. It is built as a user's program, against an installed Tessera.
cmake_minimum_required(VERSION 3.21)
project(library_benchmark LANGUAGES CXX)

find_package(tessera REQUIRED)

add_executable(library_benchmark main.cc)
target_link_libraries(library_benchmark PRIVATE tessera::tessera)
target_compile_options(library_benchmark PRIVATE -Wall -Wextra -Werror)
