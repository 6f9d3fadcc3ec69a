find_package(benchmark REQUIRED)
find_library(VLFEAT_LIBRARY vl REQUIRED)

foreach(name overlap detector realtime scale collection)
  add_executable(bench_${name} ${name}.cpp)
  target_link_libraries(bench_${name} PRIVATE
    affmatch::benchmark affmatch_benchmark_internal affmatch_scenes benchmark::benchmark hwy::hwy)
  affmatch_warnings(bench_${name})
endforeach()
target_link_libraries(bench_detector PRIVATE ${VLFEAT_LIBRARY})
target_link_libraries(bench_collection PRIVATE affmatch::collections)

# The peers of `./run bench pairs`, where no others are named.
add_executable(bench_peer peer.cpp)
target_link_libraries(bench_peer PRIVATE
  affmatch_base_internal opencv_imgcodecs ${AFFMATCH_OPENCV_GEOMETRY} ${AFFMATCH_OPENCV_FEATURES})
affmatch_warnings(bench_peer)
