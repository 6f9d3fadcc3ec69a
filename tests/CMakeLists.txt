# One program holds a suite for each module, and CTest runs each suite by itself.
set(suites geometry)
set(sources main.cpp geometry/ellipse.cpp geometry/overlap.cpp geometry/roots.cpp)
set(libraries affmatch::geometry)
if(NOT AFFMATCH_GEOMETRY_ONLY)
  list(APPEND suites features matching evaluation io opencv)
  list(APPEND sources features/detect.cpp matching/match.cpp matching/stages.cpp evaluation/repeatability.cpp
       io/files.cpp opencv/adapters.cpp)
  list(APPEND libraries affmatch::affmatch affmatch_scenes opencv_calib3d)
endif()

add_executable(affmatch_tests ${sources})
target_include_directories(affmatch_tests PRIVATE . ${PROJECT_SOURCE_DIR}/modules)
target_compile_options(affmatch_tests PRIVATE $<$<CXX_COMPILER_ID:GNU,Clang>:-O1>)  # keeps the build short
target_link_libraries(affmatch_tests PRIVATE ${libraries} Boost::unit_test_framework hwy::hwy)
affmatch_warnings(affmatch_tests)

foreach(suite ${suites})
  add_test(NAME ${suite} COMMAND affmatch_tests --run_test=${suite})
  # These hold vector kernels, so they run again as on the oldest processor.
  if(suite MATCHES "features|matching")
    add_test(NAME ${suite}_baseline COMMAND affmatch_tests --run_test=${suite} -- --baseline)
  endif()
endforeach()
