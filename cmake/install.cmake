# cmake --install, the CMake package and, with `cpack`, the Debian package.

include(CMakePackageConfigHelpers)

set(package_directory ${CMAKE_INSTALL_LIBDIR}/cmake/tessera)
if(TARGET tessera)
  file(RELATIVE_PATH library_from_binary ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
  set_target_properties(tessera tessera_library_application PROPERTIES
    INSTALL_RPATH "$ORIGIN/${library_from_binary};$ORIGIN"
    INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS tessera tessera_library_application)
endif()

set_target_properties(tessera_library PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS tessera_library EXPORT tessera INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT tessera NAMESPACE tessera:: FILE tessera-targets.cmake
  DESTINATION ${package_directory})
# PreconditionBDDC is inline, and needs three headers of api/. The others are internal.
install(FILES include/tessera/precondition_bddc.h include/tessera/tessera.h
  DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/tessera)
install(FILES include/tessera/api/access.h include/tessera/api/adapters.h
  include/tessera/api/engine.h DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/tessera/api)
install(DIRECTORY prm DESTINATION ${CMAKE_INSTALL_DATADIR}/tessera OPTIONAL)
install(PROGRAMS scripts/render TYPE BIN RENAME tessera-render)
install(FILES LICENSE TYPE DOC RENAME copyright)
install(DIRECTORY docs/ TYPE DOC)

if(deal.II_FOUND)
  configure_file(cmake/tessera-config.cmake.in tessera-config.cmake @ONLY)
  write_basic_package_version_file(tessera-config-version.cmake COMPATIBILITY SameMinorVersion)
  install(FILES
    cmake/with-deal.II.cmake
    ${PROJECT_BINARY_DIR}/tessera-config.cmake
    ${PROJECT_BINARY_DIR}/tessera-config-version.cmake
    DESTINATION ${package_directory})
endif()

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The Tessera developers")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION math)
  set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "A program for diffusion problems with rough coefficients, and a library that gives\n"
    "deal.II, C and Python codes a BDDC preconditioner.")
  string(CONCAT CPACK_DEBIAN_PACKAGE_DESCRIPTION ${CPACK_DEBIAN_PACKAGE_DESCRIPTION})
  # dpkg-shlibdeps lists the shared libraries; the headers and mpirun are named here.
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "libdeal.ii-dev (>= 9.4), libjemalloc2, mpi-default-bin")
  if(TARGET python_solver)
    # The module fits one minor version of Python.
    math(EXPR next_minor "${Python3_VERSION_MINOR} + 1")
    string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS ", python3 (>= 3.${Python3_VERSION_MINOR}), "
      "python3 (<< 3.${next_minor}), python3-numpy, python3-scipy")
  endif()
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "python3-matplotlib, python3-vtk9, xvfb")
  include(CPack)
endif()
