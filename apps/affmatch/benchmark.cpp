#include <iostream>

#include "commands.hpp"
#include "console.hpp"

namespace affmatch::cli {

void runBenchmark(const BenchmarkArguments& arguments) {
  detail::BenchmarkOptions options = arguments.options;
  options.regionFolders.assign(arguments.regionFolders.begin(), arguments.regionFolders.end());
  options.matchFolders.assign(arguments.matchFolders.begin(), arguments.matchFolders.end());
  options.imageFolder = arguments.imageFolder;
  options.json = outputPath(arguments.output);
  options.csv = arguments.csv;
  options.report = arguments.report;
  options.plotFolder = arguments.plotFolder;
  if (options.detection.detectors.empty() && options.regionFolders.empty() && arguments.detectors)
    options.detection.detectors = DetectOptions().detectors;
  ProgressBar progress;
  options.progress = [&](const std::string& pair, double done) {
    progress.show(pair, done);
    return true;
  };
  const detail::Benchmark benchmark = detail::runBenchmark(arguments.dataSet, options);
  progress.clear();
  if (options.json != arguments.output) writeOutput(arguments.output, toJson(benchmark));
  std::cout << describe(benchmark);
}

}  // namespace affmatch::cli
