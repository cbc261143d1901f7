cmake_minimum_required(VERSION 3.21)
project(tessera_examples LANGUAGES CXX)

find_package(tessera REQUIRED)
enable_testing()

foreach(example poisson elasticity curl_curl sipg adaptive_diffusion)
  add_executable(${example} ${example}.cc)
  target_link_libraries(${example} PRIVATE tessera::tessera)
  target_compile_options(${example} PRIVATE -Wall -Wextra)
endforeach()

add_test(NAME poisson COMMAND poisson)
foreach(ranks 1 3)
  set(mpirun ${DEAL_II_MPIEXEC} -n ${ranks})
  foreach(example elasticity curl_curl sipg)
    add_test(NAME ${example}.mpirun=${ranks} COMMAND ${mpirun} $<TARGET_FILE:${example}>)
  endforeach()
  foreach(dimension 2 3)
    add_test(NAME ${dimension}d.mpirun=${ranks}
      COMMAND ${mpirun} $<TARGET_FILE:adaptive_diffusion> ${dimension})
  endforeach()
endforeach()
