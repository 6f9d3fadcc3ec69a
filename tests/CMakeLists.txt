# Each folder tests the module of its name, and may include that module's private headers.
# One program holds them all, and CTest runs each folder's suite by itself.
set(suites geometry)
set(libraries affmatch::geometry)
if(NOT AFFMATCH_GEOMETRY_ONLY)
  list(APPEND suites base threads imaging features models matching registration tracking evaluation files codecs io
                     collections report benchmark opencv)
  list(APPEND libraries affmatch::affmatch affmatch::benchmark affmatch_scenes ${AFFMATCH_OPENCV_GEOMETRY})
  add_subdirectory(releases)
endif()

add_executable(affmatch_tests main.cpp)
target_link_libraries(affmatch_tests PRIVATE Boost::unit_test_framework hwy::hwy)
affmatch_warnings(affmatch_tests)

foreach(suite ${suites})
  set(target affmatch_${suite}_tests)
  file(GLOB sources CONFIGURE_DEPENDS ${suite}/*.cpp)
  add_library(${target} OBJECT ${sources})
  target_include_directories(${target} PRIVATE . ${PROJECT_SOURCE_DIR}/modules/${suite}/src)
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU,Clang>:-O1>)  # keeps the build short
  target_link_libraries(${target} PRIVATE ${libraries} affmatch_${suite}_internal Boost::unit_test_framework hwy::hwy)
  affmatch_warnings(${target})
  target_link_libraries(affmatch_tests PRIVATE ${target})
  add_test(NAME ${suite} COMMAND affmatch_tests --run_test=${suite})
endforeach()

if(NOT AFFMATCH_GEOMETRY_ONLY)
  foreach(part pair propagation proposers verification hypotheses selection)
    target_link_libraries(affmatch_matching_tests PRIVATE affmatch_${part}_part)
    target_include_directories(affmatch_matching_tests PRIVATE ${PROJECT_SOURCE_DIR}/modules/matching/${part}/src)
  endforeach()
endif()

# The vector kernels again, as on the oldest processor. These cases reach them all.
if(NOT AFFMATCH_GEOMETRY_ONLY)
  add_test(NAME features_baseline COMMAND affmatch_tests --run_test=features -- --baseline)
  add_test(NAME models_baseline COMMAND affmatch_tests --run_test=models -- --baseline)
  add_test(NAME matching_baseline
           COMMAND affmatch_tests --run_test=matching/a_plane_*,a_negative_*,an_icon_*,quarter_* -- --baseline)
endif()
