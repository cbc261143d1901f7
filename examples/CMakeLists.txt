cmake_minimum_required(VERSION 3.21)
project(adaptive_diffusion LANGUAGES CXX)

find_package(tessera REQUIRED)

add_executable(adaptive_diffusion adaptive_diffusion.cc)
target_link_libraries(adaptive_diffusion PRIVATE tessera::tessera)
target_compile_options(adaptive_diffusion PRIVATE -Wall -Wextra)

enable_testing()
foreach(ranks 1 3)
  foreach(dimension 2 3)
    add_test(NAME ${dimension}d.mpirun=${ranks}
      COMMAND ${DEAL_II_MPIEXEC} -n ${ranks} $<TARGET_FILE:adaptive_diffusion> ${dimension})
  endforeach()
endforeach()
