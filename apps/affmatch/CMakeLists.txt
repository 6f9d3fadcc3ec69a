find_package(CLI11 2.1 REQUIRED)
find_package(Threads REQUIRED)

add_executable(affmatch_program
  batch.cpp benchmark.cpp console.cpp detect.cpp estimate.cpp index.cpp inputs.cpp warped_raster.cpp main.cpp match.cpp
  overlap.cpp register.cpp repeatability.cpp suggestion.cpp summary.cpp track.cpp transfer.cpp)
target_compile_definitions(affmatch_program PRIVATE AFFMATCH_VERSION="${PROJECT_VERSION}")
target_link_libraries(affmatch_program
  PRIVATE affmatch::benchmark affmatch::collections affmatch_benchmark_internal
          CLI11::CLI11 hwy::hwy Threads::Threads)
set_target_properties(affmatch_program PROPERTIES OUTPUT_NAME affmatch INSTALL_RPATH "$ORIGIN/../${CMAKE_INSTALL_LIBDIR}")
# Parsing arguments needs little optimising, and CLI11 is slow to compile.
set_source_files_properties(main.cpp PROPERTIES COMPILE_OPTIONS -O1 SKIP_UNITY_BUILD_INCLUSION ON)
affmatch_warnings(affmatch_program)
install(TARGETS affmatch_program)
