# The Python package, in python/tessera of the build directory. Its target is python_module.

# Debian's Python modules belong to Debian's interpreter, which need not be the first on the path.
find_program(TESSERA_PYTHON python3 HINTS /usr/bin)
if(PROJECT_IS_TOP_LEVEL)
  add_custom_target(python_module)
endif()
if(NOT TESSERA_BUILD_PYTHON OR NOT PROJECT_IS_TOP_LEVEL)
  return()
endif()

set(Python3_EXECUTABLE ${TESSERA_PYTHON})
find_package(Python3 3.9 QUIET COMPONENTS Interpreter Development.Module)
find_path(TESSERA_PYBIND11_INCLUDE_DIR pybind11/pybind11.h)
if(NOT Python3_FOUND OR NOT TESSERA_PYBIND11_INCLUDE_DIR)
  message(WARNING "The Python module is left out, since it needs the headers of Python and of "
    "pybind11. On Debian, install python3-dev and pybind11-dev.")
  return()
endif()

set(python_build_directory ${PROJECT_BINARY_DIR}/python/tessera)
set(python_install_directory lib/python3/dist-packages/tessera)
file(GLOB python_files CONFIGURE_DEPENDS python/tessera/*.py python/tessera/*.pyi
  python/tessera/py.typed)
file(COPY ${python_files} DESTINATION ${python_build_directory})
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${python_files})
install(FILES ${python_files} DESTINATION ${python_install_directory})

# Makes the module tessera._NAME from python/NAME.cc. The component "wheel" is what setup.py takes.
# It has the libraries beside the modules.
function(tessera_add_python_module name library)
  set(target python_${name})
  Python3_add_library(${target} MODULE WITH_SOABI python/${name}.cc)
  tessera_set_options(${target} ${TESSERA_FLAVOUR})
  target_include_directories(${target} SYSTEM PRIVATE ${TESSERA_PYBIND11_INCLUDE_DIR})
  target_link_libraries(${target} PRIVATE ${library} tessera_dependencies)
  file(RELATIVE_PATH to_libraries ${CMAKE_INSTALL_PREFIX}/${python_install_directory}
    ${CMAKE_INSTALL_FULL_LIBDIR})
  set_target_properties(${target} PROPERTIES
    OUTPUT_NAME _${name}
    LIBRARY_OUTPUT_DIRECTORY ${python_build_directory}
    CXX_VISIBILITY_PRESET hidden
    INSTALL_RPATH "$ORIGIN;$ORIGIN/${to_libraries}"
    INSTALL_RPATH_USE_LINK_PATH ON)
  add_dependencies(python_module ${target})
  install(TARGETS ${target} DESTINATION ${python_install_directory})
  install(TARGETS ${target} ${library}
    LIBRARY DESTINATION tessera COMPONENT wheel EXCLUDE_FROM_ALL NAMELINK_SKIP)
endfunction()

tessera_add_python_module(solver tessera_library)
target_compile_definitions(python_solver PRIVATE TESSERA_VERSION="${PROJECT_VERSION}")
if(TARGET tessera_library_application)
  tessera_add_python_module(program tessera_library_application)
endif()
