cmake_minimum_required(VERSION 3.21)
project(tessera_examples LANGUAGES C CXX)

find_package(tessera REQUIRED)
enable_testing()

foreach(example poisson elasticity curl_curl sipg adaptive_diffusion)
  add_executable(${example} ${example}.cc)
  target_link_libraries(${example} PRIVATE tessera::tessera)
  target_compile_options(${example} PRIVATE -Wall -Wextra)
endforeach()

find_package(MPI COMPONENTS C)
find_package(PkgConfig)
if(PKG_CONFIG_FOUND)
  pkg_check_modules(PETSC IMPORTED_TARGET PETSc)
endif()
if(PETSC_FOUND AND MPI_C_FOUND)
  add_executable(petsc_layers petsc_layers.c petsc_shell.c)
  # tessera::library is the library alone, without deal.II.
  target_link_libraries(petsc_layers PRIVATE tessera::library PkgConfig::PETSC MPI::MPI_C)
  target_compile_options(petsc_layers PRIVATE -Wall -Wextra)
endif()

add_test(NAME poisson COMMAND poisson)
foreach(ranks 1 3)
  set(mpirun ${DEAL_II_MPIEXEC} -n ${ranks})
  foreach(example elasticity curl_curl sipg)
    add_test(NAME ${example}.mpirun=${ranks} COMMAND ${mpirun} $<TARGET_FILE:${example}>)
  endforeach()
  if(TARGET petsc_layers)
    add_test(NAME petsc_layers.mpirun=${ranks} COMMAND ${mpirun} $<TARGET_FILE:petsc_layers>
      -ksp_rtol 1e-8 -ksp_max_it 25 -ksp_error_if_not_converged)
  endif()
  foreach(dimension 2 3)
    add_test(NAME ${dimension}d.mpirun=${ranks}
      COMMAND ${mpirun} $<TARGET_FILE:adaptive_diffusion> ${dimension})
  endforeach()
endforeach()
