#include "affmatch/matching/transfer.hpp"

#include "affmatch/io/files.hpp"
#include "affmatch/io/results.hpp"
#include "commands.hpp"
#include "console.hpp"
#include "files/read_file.hpp"
#include "inputs.hpp"
#include "io/match_file.hpp"
#include "summary.hpp"

namespace affmatch::cli {

void runTransfer(const TransferArguments& arguments) {
  const MatchArguments& a = arguments.match;
  TransferOptions options{a.options, {}, {}, {}};
  MatchOptions& matching = options.matching;
  matching.guess = readGuessIfAny(a.guess);
  if (matching.model == Model::Essential || !(a.intrinsicsA + a.intrinsicsB).empty())
    matching.intrinsicsA = Eigen::Matrix3d::Identity();  // the cameras come later, since they depend on the images
  checkUsage(matching);
  checkOutputs({outputPath(a.output)},
               {a.imageA, a.imageB, a.maskA, a.maskB, a.intrinsicsA, a.intrinsicsB, a.guess, arguments.points});
  checkOutputName(a.output, "JSON or CSV", {".json", ".csv"});
  const auto points = detail::readPointFile(arguments.points);
  options.roughB = points[1];
  const auto [imageA, imageB] = readBoth(readImage, a.imageA, a.imageB, a.reading);
  options.maskA = readMaskIfAny(a.maskA, imageA, a.reading);
  options.maskB = readMaskIfAny(a.maskB, imageB, a.reading);
  const std::optional<Warning> assumption = addCameras(a, {imageA, imageB}, matching);

  TransferResult result = transferPoints(imageA, imageB, points[0], options);
  if (assumption && result.matches.model) result.matches.warnings.push_back(*assumption);
  if (!a.output.empty())
    writeOutput(a.output, detail::lowerCaseExtension(a.output) == ".csv" ? toCsv(result) : toJson(result));
  printSummary(result.matches, stdout);
  std::printf("points    %zu", result.points.size());
  for (const TransferStatus status : {TransferStatus::Verified, TransferStatus::NotVisible,
                                      TransferStatus::LittleTexture, TransferStatus::NotFound}) {
    std::printf(", %td %s",
                std::count_if(result.points.begin(), result.points.end(),
                              [&](const TransferredPoint& point) { return point.status == status; }),
                toString(status));
  }
  std::printf("\n");
}

}  // namespace affmatch::cli
