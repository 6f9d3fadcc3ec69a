#include <iostream>

#include "commands.hpp"
#include "console.hpp"

namespace affmatch::cli {

void runBatch(const BatchArguments& arguments) {
  ProgressBar progress;
  CollectionOptions options = arguments.options;
  options.pairList = arguments.pairList;
  options.progress = [&](const std::string& stage, double done) {
    progress.show(stage, done);
    return true;
  };
  options.onSkipped = [&](const std::string& problem) {
    progress.clear();
    printProblem("skipped " + problem);
  };
  const CollectionSummary summary = matchCollection(arguments.folder, arguments.database, options);
  progress.clear();
  std::cout << "images   " << summary.images << " added, " << summary.skippedImages << " skipped\n"
            << "pairs    " << summary.pairs << " tried, " << summary.matchedPairs << " with matches, "
            << summary.earlierPairs << " done before\n"
            << "matches  " << summary.matches << '\n';
}

}  // namespace affmatch::cli
