#include "affmatch/io/camera_files.hpp"
#include "affmatch/io/files.hpp"
#include "affmatch/io/results.hpp"
#include "commands.hpp"
#include "console.hpp"
#include "files/read_file.hpp"
#include "inputs.hpp"
#include "io/match_file.hpp"
#include "summary.hpp"

namespace affmatch::cli {

void runEstimate(const EstimateArguments& arguments) {
  const EstimateArguments& a = arguments;
  EstimateOptions options = a.options;
  if (options.model == Model::None) throw UsageError("--model must not be none");
  if ((options.model != Model::Essential && !a.intrinsicsA.empty()) ||
      (a.intrinsicsA.empty() && !a.intrinsicsB.empty()))
    throw UsageError("only --model essential uses intrinsics, and --intrinsics-b needs --intrinsics-a");
  checkOutputs({outputPath(a.output)}, {a.matches, a.intrinsicsA, a.intrinsicsB, a.initial});
  checkOutputName(a.output, "JSON or CSV", {".json", ".csv"});
  if (a.sizeA.size() == 1 || a.sizeB.size() == 1) throw UsageError("a size must be WIDTHxHEIGHT, such as 640x480");
  if (!a.sizeA.empty()) options.imageSizeA = options.imageSizeB = {a.sizeA[0], a.sizeA[1]};
  if (!a.sizeB.empty()) options.imageSizeB = {a.sizeB[0], a.sizeB[1]};
  if (!a.intrinsicsA.empty()) {
    const Camera first = readCamera(a.intrinsicsA, options.imageSizeA, 0);
    const Camera second = readCamera(a.intrinsicsB.empty() ? a.intrinsicsA : a.intrinsicsB, options.imageSizeB, 1);
    std::tie(options.intrinsicsA, options.distortionA) = std::pair(first.matrix, first.distortion);
    std::tie(options.intrinsicsB, options.distortionB) = std::pair(second.matrix, second.distortion);
  }
  if (!a.initial.empty()) options.initial = detail::readModelMatrix(a.initial);

  const detail::MatchFile file = detail::readMatchFile(a.matches);
  std::vector<Eigen::Vector2d> pointsA, pointsB;
  for (const GivenMatch& match : file.matches) {
    pointsA.push_back(match.a);
    pointsB.push_back(match.b);
    options.scores.push_back(match.score);
  }
  std::tie(options.axesA, options.axesB) = std::tie(file.axesA, file.axesB);
  MatchResult result = detail::namingFile(a.matches, [&] { return estimateModel(pointsA, pointsB, options); });
  detail::indexByRows(file, result);
  if (!a.output.empty())
    writeOutput(a.output, detail::lowerCaseExtension(a.output) == ".csv" ? toCsv(result) : toJson(result));
  printSummary(result, stdout, "units");
}

}  // namespace affmatch::cli
