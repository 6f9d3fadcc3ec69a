#include <iostream>

#include "affmatch/io/files.hpp"
#include "affmatch/report/report.hpp"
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
  options.intrinsics = arguments.intrinsics;
  options.masks = arguments.masks;
  detail::checkOutputName(arguments.report, "HTML", {".html", ".htm"});
  if (!std::filesystem::exists(arguments.database))
    detail::checkOutputName(arguments.database, "an SQLite database", {".db", ".sqlite", ".sqlite3"});
  checkOutputs({arguments.report, arguments.database}, {arguments.pairList, arguments.intrinsics});
  const CollectionSummary summary = matchCollection(arguments.folder, arguments.database, options);
  progress.clear();
  for (const std::string& sentence : summary.stale) printProblem(sentence);
  std::cout << describe(summary);
  if (!arguments.report.empty()) writeFile(arguments.report, collectionReport(arguments.folder, summary));
}

}  // namespace affmatch::cli
