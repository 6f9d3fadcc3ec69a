find_package(nlohmann_json 3.9 REQUIRED)

affmatch_module(benchmark
  SOURCES commands.cpp contestants.cpp coordinate_check.cpp data_set.cpp estimator.cpp judge.cpp measures.cpp
          methods.cpp page.cpp pair_table.cpp paper_tables.cpp plots.cpp posed_views.cpp predictions.cpp protocol.cpp
          remarks.cpp run_benchmark.cpp score_files.cpp shake.cpp
  USES report
  PRIVATE opencv_imgproc ${AFFMATCH_OPENCV_GEOMETRY} $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
target_compile_definitions(affmatch_benchmark PRIVATE AFFMATCH_VERSION="${PROJECT_VERSION}")
