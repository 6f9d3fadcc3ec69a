# affmatch_bundle(NAME LIBRARY ...): the target affmatch::NAME, which links these.
function(affmatch_bundle name)
  set(target affmatch_${name}_bundle)
  add_library(${target} INTERFACE)
  add_library(affmatch::${name} ALIAS ${target})
  set_target_properties(${target} PROPERTIES EXPORT_NAME ${name})
  target_link_libraries(${target} INTERFACE ${ARGN})
  install(TARGETS ${target} EXPORT affmatchTargets)
endfunction()

# Each of these brings along all that it did in release 0.3.
affmatch_bundle(io affmatch_io affmatch_stacks)
affmatch_bundle(collections affmatch_collections affmatch::io)
affmatch_bundle(report affmatch_report affmatch::collections)

affmatch_bundle(affmatch affmatch::report affmatch::opencv)
target_include_directories(affmatch_affmatch_bundle INTERFACE $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
install(DIRECTORY include/ DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
