#include "affmatch/io/files.hpp"
#include "commands.hpp"
#include "console.hpp"

namespace affmatch::cli {

void runIndex(const IndexArguments& arguments) {
  ProgressBar progress;
  IndexOptions options = arguments.options;
  options.progress = [&](const std::string& stage, double done) {
    progress.show(stage, done);
    return true;
  };
  detail::checkOutputName(arguments.output, "an index", {".db", ".sqlite", ".sqlite3"});
  checkOutputs({arguments.output}, {arguments.folder});
  const IndexSummary summary = Index(arguments.output).add(arguments.folder, options);
  progress.clear();
  for (const std::string& note : summary.notes) printProblem(note);
  std::printf("%s added; the index has %zu\n", counted(summary.added, "image", "images").c_str(), summary.total);
}

void runFind(const FindArguments& arguments) {
  checkOutputs({outputPath(arguments.output)}, {arguments.query, arguments.index});
  detail::checkOutputName(arguments.output, "JSON", {".json"});
  const FindResult found =
      Index(arguments.index).find(readImage(arguments.query, arguments.options.reading), arguments.options);
  if (!arguments.output.empty()) writeOutput(arguments.output, toJson(found));
  for (const std::string& sentence : found.stale) printProblem(sentence);
  if (found.images.empty()) std::printf("no reference was found\n");
  for (const FoundImage& image : found.images) {
    std::printf("%6zu matches, confidence %.3f  %s", image.result.matches.size(), image.result.confidence,
                printable(image.name).c_str());
    for (const Warning& warning : image.result.warnings) std::printf(" (%s)", toString(warning.kind));
    std::printf("\n");
  }
}

}  // namespace affmatch::cli
