# affmatch_warnings(TARGET): the project's warnings, for libraries, programs and tests alike.
function(affmatch_warnings target)
  if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
    target_compile_options(${target} PRIVATE -Wall -Wextra $<$<NOT:$<BOOL:${CMAKE_UNITY_BUILD}>>:-Wshadow>)
  endif()
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_UNITY_BUILD)  # it takes the unit's files for headers
    target_compile_options(${target} PRIVATE -Wno-subobject-linkage)
  endif()
endfunction()

# affmatch_internal_headers(NAME USES ...): the target affmatch_NAME_internal, which exists only in our build. It gives
# the headers in internal/, as "NAME/...", and those of the modules in USES, which they may include.
function(affmatch_internal_headers name)
  list(TRANSFORM ARGN REPLACE "(.+)" "affmatch_\\1_internal" OUTPUT_VARIABLE used)
  add_library(affmatch_${name}_internal INTERFACE)
  target_include_directories(affmatch_${name}_internal INTERFACE ${CMAKE_CURRENT_SOURCE_DIR}/internal)
  target_link_libraries(affmatch_${name}_internal INTERFACE ${used})
endfunction()

# affmatch_module(NAME SOURCES ... USES ... PUBLIC ... PRIVATE ...): builds and installs the target affmatch::NAME.
# With BUNDLED, that target is left to modules/umbrella, and the library itself is affmatch::NAME_core.
# USES names our modules; PUBLIC and PRIVATE name other libraries. There are three kinds of header:
#   include/   installed, and a promise
#   internal/  for the modules that use this one
#   src/       its own; on no other target's include path
function(affmatch_module name)
  cmake_parse_arguments(ARG "BUNDLED" "" "SOURCES;USES;PUBLIC;PRIVATE" ${ARGN})
  set(target affmatch_${name})
  list(TRANSFORM ARG_SOURCES PREPEND src/)
  add_library(${target} ${ARG_SOURCES})
  foreach(source ${ARG_SOURCES})
    file(STRINGS ${source} kernel REGEX HWY_TARGET_INCLUDE)
    if(kernel)  # it includes itself for each instruction set
      set_source_files_properties(${source} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
    endif()
  endforeach()
  if(ARG_BUNDLED)
    set(export_name ${name}_core)
  else()
    set(export_name ${name})
  endif()
  add_library(affmatch::${export_name} ALIAS ${target})
  affmatch_internal_headers(${name} base ${ARG_USES})
  list(TRANSFORM ARG_USES PREPEND affmatch_)
  target_link_libraries(${target} PUBLIC ${ARG_USES} PRIVATE $<BUILD_INTERFACE:${target}_internal>)
  target_compile_features(${target} PUBLIC cxx_std_17)
  target_include_directories(${target}
    PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
    PRIVATE src)  # Highway includes each kernel's file again, by name
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU,Clang>:-fno-math-errno>)
  target_link_libraries(${target} PUBLIC ${ARG_PUBLIC} PRIVATE ${ARG_PRIVATE})
  set_target_properties(${target} PROPERTIES
    AFFMATCH_USES "${ARG_USES}" EXPORT_NAME ${export_name} POSITION_INDEPENDENT_CODE ON INSTALL_RPATH "$ORIGIN"
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
  affmatch_warnings(${target})
  if(name STREQUAL "geometry")
    install(TARGETS ${target} EXPORT affmatchGeometryTargets)
  else()
    install(TARGETS ${target} EXPORT affmatchTargets)
  endif()
  if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/include)
    install(DIRECTORY include/ DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
  endif()
endfunction()

# affmatch_part(MODULE NAME USES ...): compiles NAME/src/*.cpp into the module. A part has walls as a module has: it
# gives NAME/internal to the module's own files and to the parts that name it in USES, and sees only what it names.
function(affmatch_part module name)
  cmake_parse_arguments(ARG "" "" "USES" ${ARGN})
  set(target affmatch_${module}_${name})
  list(TRANSFORM ARG_USES PREPEND affmatch_)
  list(TRANSFORM ARG_USES APPEND _part REGEX "^affmatch_[a-z]+$")
  add_library(affmatch_${name}_part INTERFACE)
  target_include_directories(affmatch_${name}_part INTERFACE ${CMAKE_CURRENT_SOURCE_DIR}/${name}/internal)
  target_link_libraries(affmatch_${name}_part INTERFACE ${ARG_USES})

  file(GLOB sources CONFIGURE_DEPENDS ${name}/src/*.cpp)
  add_library(${target} OBJECT ${sources})
  get_target_property(libraries affmatch_${module} AFFMATCH_USES)
  target_include_directories(${target} PRIVATE include)
  target_link_libraries(${target} PRIVATE affmatch_${name}_part ${libraries})
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU,Clang>:-fno-math-errno>)
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON)
  affmatch_warnings(${target})
  target_sources(affmatch_${module} PRIVATE $<TARGET_OBJECTS:${target}>)
  target_link_libraries(affmatch_${module} PRIVATE $<BUILD_INTERFACE:affmatch_${name}_part>)
endfunction()
