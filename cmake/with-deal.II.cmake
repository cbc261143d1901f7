# Shared by the build and the installed package.

if(NOT TARGET ${DEAL_II_TARGET_RELEASE} AND NOT TARGET ${DEAL_II_TARGET_DEBUG})
  include(${DEAL_II_TARGET_CONFIG})
endif()
set(DEAL_II_TARGET_CONFIG_INCLUDED TRUE)

# Gives an interface target the library, and the deal.II that deal_ii_setup_target() would choose.
# The library itself links neither the Debug nor the Release one.
function(tessera_link_with_deal_ii target library)
  if(NOT "RELEASE" IN_LIST DEAL_II_BUILD_TYPES)
    set(is_debug 1)
  elseif("DEBUG" IN_LIST DEAL_II_BUILD_TYPES)
    set(is_debug $<CONFIG:Debug>)
  else()
    set(is_debug 0)
  endif()
  target_link_libraries(${target} INTERFACE ${library}
    $<IF:${is_debug},${DEAL_II_TARGET_DEBUG},${DEAL_II_TARGET_RELEASE}>)
  target_compile_definitions(${target} INTERFACE ${DEAL_II_USER_DEFINITIONS}
    "$<${is_debug}:${DEAL_II_USER_DEFINITIONS_DEBUG}>")
  target_include_directories(${target} SYSTEM INTERFACE ${DEAL_II_INCLUDE_DIRS})
endfunction()
