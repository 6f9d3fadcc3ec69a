# One program for each parser that we wrote. `./run fuzz` builds everything with the sanitizers, and runs them.
# Only the parsers count their paths, so that the other programs of this build need no fuzzing runtime beyond ASan's.
foreach(module codecs io benchmark)
  target_compile_options(affmatch_${module} PRIVATE $<$<CXX_COMPILER_ID:Clang>:-fsanitize=fuzzer-no-link>)
endforeach()

foreach(parser Matrix EllipsePairs Features PairList Camera PoseList Image Matches Points)
  string(TOLOWER fuzz_${parser} target)
  add_executable(${target} fuzz.cpp)
  target_compile_definitions(${target} PRIVATE AFFMATCH_FUZZ_TARGET=Target::${parser})
  target_link_libraries(${target} PRIVATE affmatch::benchmark affmatch_benchmark_internal -fsanitize=fuzzer)
endforeach()
