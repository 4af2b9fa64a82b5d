# find_package(cornercut [COMPONENTS cbc glpk]) defines cornercut::core, ::client,
# ::embedded and ::separator, and ::cbc and ::glpk where their solvers are found.

include(${CMAKE_CURRENT_LIST_DIR}/Dependencies.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/cornercut-targets.cmake)
if(TARGET PkgConfig::CORNERCUT_CBC)
  include(${CMAKE_CURRENT_LIST_DIR}/cornercut-cbc.cmake OPTIONAL)
endif()
if(TARGET cornercut_libglpk)
  include(${CMAKE_CURRENT_LIST_DIR}/cornercut-glpk.cmake OPTIONAL)
endif()

foreach(_cornercut_component IN LISTS cornercut_FIND_COMPONENTS)
  if(TARGET cornercut::${_cornercut_component})
    set(cornercut_${_cornercut_component}_FOUND TRUE)
  elseif(cornercut_FIND_REQUIRED_${_cornercut_component})
    set(cornercut_FOUND FALSE)
    set(cornercut_NOT_FOUND_MESSAGE
        "There is no cornercut::${_cornercut_component}. An adapter needs its solver's "
        "development package, both here and where cornercut was built.")
    string(JOIN "" cornercut_NOT_FOUND_MESSAGE ${cornercut_NOT_FOUND_MESSAGE})
  endif()
endforeach()
