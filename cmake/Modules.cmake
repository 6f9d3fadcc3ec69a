# affmatch_warnings(TARGET): the project's warnings, for libraries, programs and tests alike.
function(affmatch_warnings target)
  if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
    target_compile_options(${target} PRIVATE -Wall -Wextra -Wshadow)
  endif()
endfunction()

# affmatch_module(NAME SOURCES ... PUBLIC ... PRIVATE ...): builds and installs the target affmatch::NAME.
# Headers in include/ are promises. Those in src/ are not installed; later modules reach them as "NAME/src/...".
function(affmatch_module name)
  cmake_parse_arguments(ARG "" "" "SOURCES;PUBLIC;PRIVATE" ${ARGN})
  set(target affmatch_${name})
  list(TRANSFORM ARG_SOURCES PREPEND src/)
  add_library(${target} ${ARG_SOURCES})
  add_library(affmatch::${name} ALIAS ${target})
  target_compile_features(${target} PUBLIC cxx_std_17)
  target_include_directories(${target}
    PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
    PRIVATE ${PROJECT_SOURCE_DIR}/modules)
  # SSSE3 sits between two targets that we keep, and would only lengthen the build.
  target_compile_definitions(${target} PRIVATE HWY_DISABLED_TARGETS=HWY_SSSE3)
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU,Clang>:-fno-math-errno>)
  target_link_libraries(${target} PUBLIC ${ARG_PUBLIC} PRIVATE ${ARG_PRIVATE})
  set_target_properties(${target} PROPERTIES
    EXPORT_NAME ${name} POSITION_INDEPENDENT_CODE ON INSTALL_RPATH "$ORIGIN"
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
  affmatch_warnings(${target})
  if(name STREQUAL "geometry")
    install(TARGETS ${target} EXPORT affmatchGeometryTargets)
  else()
    install(TARGETS ${target} EXPORT affmatchTargets)
  endif()
  install(DIRECTORY include/ DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
endfunction()
