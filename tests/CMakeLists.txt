# Each folder tests the module of its name, and may include that module's private headers.
# One program holds them all, and CTest runs each folder's suite by itself.
set(suites geometry)
set(libraries affmatch::geometry)
if(NOT AFFMATCH_GEOMETRY_ONLY)
  list(APPEND suites features models matching registration evaluation files io opencv)
  list(APPEND libraries affmatch::affmatch affmatch_scenes ${AFFMATCH_OPENCV_GEOMETRY})
  add_subdirectory(releases)
endif()

add_executable(affmatch_tests main.cpp)
target_include_directories(affmatch_tests PRIVATE .)
target_compile_options(affmatch_tests PRIVATE $<$<CXX_COMPILER_ID:GNU,Clang>:-O1>)  # keeps the build short
target_link_libraries(affmatch_tests PRIVATE ${libraries} Boost::unit_test_framework hwy::hwy)
affmatch_warnings(affmatch_tests)

foreach(suite ${suites})
  file(GLOB sources CONFIGURE_DEPENDS ${suite}/*.cpp)
  target_sources(affmatch_tests PRIVATE ${sources})
  set_source_files_properties(${sources} PROPERTIES INCLUDE_DIRECTORIES ${PROJECT_SOURCE_DIR}/modules/${suite}/src)
  target_link_libraries(affmatch_tests PRIVATE affmatch_${suite}_internal)
  add_test(NAME ${suite} COMMAND affmatch_tests --run_test=${suite})
  # These hold vector kernels, so they run again as on the oldest processor.
  if(suite MATCHES "features|matching")
    add_test(NAME ${suite}_baseline COMMAND affmatch_tests --run_test=${suite} -- --baseline)
  endif()
endforeach()
