# Gmsh itself writes some of the tests' meshes.
add_library(gmsh_library INTERFACE)
tessera_require(gmsh_library gmsh gmsh.h libgmsh-dev)
link_libraries(gmsh_library)

tessera_pickup_tests()

# The mutation test has its own copy of the parsers, compiled with the sanitizers.
set(mesh_parsers "gmsh/|reservoir/deck/|subdivision|geometry|sorted|bulge|quadrature")
tessera_select_sources(parsers
  "(support/(text|machine|parallel/comm)|physics/|mesh/(${mesh_parsers}))")
list(FILTER parsers EXCLUDE REGEX /settings.cc)
add_executable(input_mutation EXCLUDE_FROM_ALL mutation.cc ${parsers})
set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
target_compile_options(input_mutation PRIVATE ${sanitizers} -O0 -g1 -Wall -Wextra)
target_compile_definitions(input_mutation PRIVATE _GLIBCXX_ASSERTIONS)
target_include_directories(input_mutation PRIVATE ${PROJECT_SOURCE_DIR}/include)
target_link_options(input_mutation PRIVATE ${sanitizers} LINKER:--as-needed)
target_link_libraries(input_mutation PRIVATE tessera_program_dependencies ${DEAL_II_TARGET_RELEASE})
target_include_directories(input_mutation SYSTEM PRIVATE ${DEAL_II_INCLUDE_DIRS})
target_compile_definitions(input_mutation PRIVATE ${DEAL_II_USER_DEFINITIONS})
target_precompile_headers(input_mutation PRIVATE ${TESSERA_COMMON_HEADERS})
tessera_join_sources(input_mutation)
add_dependencies(test_programs input_mutation)

add_test(NAME input/mutation COMMAND input_mutation)
# The Gmsh library does not free all that it allocates. Recording the stack of every allocation would
# take most of the time.
set_tests_properties(input/mutation PROPERTIES LABELS input TIMEOUT 600
  ENVIRONMENT ASAN_OPTIONS=detect_leaks=0:malloc_context_size=0)
