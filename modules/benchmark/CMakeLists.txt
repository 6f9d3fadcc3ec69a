find_package(nlohmann_json 3.9 REQUIRED)

affmatch_module(benchmark
  SOURCES answers.cpp data_set.cpp judge.cpp measures.cpp page.cpp pair_table.cpp plots.cpp run_benchmark.cpp
          score_files.cpp shake.cpp
  USES report
  PRIVATE opencv_imgproc ${AFFMATCH_OPENCV_GEOMETRY} $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
