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
  options.latex = arguments.latex;
  options.markdown = arguments.markdown;
  options.cache = arguments.cache;
  try {
    for (const std::string& command : arguments.matcherCommands)
      options.otherMatchers.push_back(detail::matcherCommand(command, arguments.timeoutSeconds));
    for (const std::string& command : arguments.detectorCommands)
      options.otherDetectors.push_back(detail::detectorCommand(command, arguments.timeoutSeconds));
  } catch (const std::invalid_argument& error) {
    throw UsageError(error.what());
  }
  if (options.detectors.empty() && options.regionFolders.empty() && options.otherDetectors.empty() &&
      arguments.detectors)
    options.detectors = {toString(Detector::HessianAffine)};
  ProgressBar progress;
  options.progress = [&](const std::string& pair, double done) {
    progress.show(pair, done);
    return true;
  };
  const detail::Benchmark benchmark = detail::runBenchmark(arguments.dataSet, options);
  progress.clear();
  if (options.json != arguments.output) writeOutput(arguments.output, toJson(benchmark));
  for (const std::string& failure : failuresOf(benchmark)) printProblem(failure);
  for (const std::string& warning : warningsOf(benchmark)) printProblem(warning);
  std::cout << describe(benchmark);
}

}  // namespace affmatch::cli
