#include "affmatch/matching/match.hpp"

#include "affmatch/io/files.hpp"
#include "affmatch/io/results.hpp"
#include "affmatch/report/report.hpp"
#include "codecs/codecs.hpp"
#include "commands.hpp"
#include "console.hpp"
#include "files/read_file.hpp"
#include "inputs.hpp"
#include "io/match_file.hpp"
#include "summary.hpp"

namespace affmatch::cli {
namespace {

/// Throws UsageError. The cameras come later, since they depend on the images.
MatchOptions checkedOptions(const MatchArguments& arguments, const detail::MatchFile& given) {
  MatchOptions options = arguments.options;
  options.guess = readGuessIfAny(arguments.guess);
  options.given = given.matches;
  if (!arguments.matches.empty() && options.given.empty() && !options.guidedMatches)
    throw FileError(arguments.matches, "it holds no matches, and --no-guided asks for no others");
  if (!(arguments.intrinsicsA + arguments.intrinsicsB).empty()) options.intrinsicsA = Eigen::Matrix3d::Identity();
  if (options.maxModelError > 0 && options.model == Model::None && !options.multiInstance)
    printProblem("--max-error has no effect without a --model");
  const DetectOptions &detection = options.detection, usual;
  if (!arguments.featuresA.empty() && !arguments.featuresB.empty() &&
      (detection.detectors != usual.detectors || detection.maxRegions != 0 || !detection.adaptShape))
    printProblem("--detector, --max-features and --circles have no effect when both images' features come from files");
  checkUsage(options);
  return options;
}

MatchResult matchGivenFeatures(const MatchArguments& arguments, const MatchOptions& options,
                               const std::array<cv::Mat, 2>& images, const std::array<cv::Mat, 2>& masks) {
  const auto featuresOf = [&](const std::string& file, int side) {
    return file.empty() ? detectFeatures(images[side], detectionOptions(options, images[side].size()), masks[side])
                        : withImage(readFeaturesOf(file, images[side].size()), images[side], masks[side]);
  };
  const Features a = featuresOf(arguments.featuresA, 0);
  const Features b = featuresOf(arguments.featuresB, 1);
  if (arguments.featuresB.empty()) checkComparable(b, a, arguments.featuresA);
  checkComparable(a, b, arguments.featuresB);
  return matchFeatures(a, b, options);
}

}  // namespace

void runMatch(const MatchArguments& arguments) {
  const MatchArguments& a = arguments;
  const detail::MatchFile given = a.matches.empty() ? detail::MatchFile() : detail::readMatchFile(a.matches);
  MatchOptions options = checkedOptions(a, given);
  checkOutputs({outputPath(a.output), a.drawing, a.report, a.cloud},
               {a.imageA, a.imageB, a.maskA, a.maskB, a.featuresA, a.featuresB, a.intrinsicsA, a.intrinsicsB, a.guess,
                a.matches});
  checkOutputName(a.output, "JSON or CSV", {".json", ".csv"});
  checkOutputName(a.report, "HTML", {".html", ".htm"});
  checkOutputName(a.cloud, "PLY", {".ply"});
  if (!a.cloud.empty() && options.model != Model::Essential) throw UsageError("--cloud needs --model essential");
  if (!a.drawing.empty()) detail::checkImageExtension(a.drawing);
  const auto [imageA, imageB] = readBoth(readImage, a.imageA, a.imageB, a.reading);
  const cv::Mat maskA = readMaskIfAny(a.maskA, imageA, a.reading);
  const cv::Mat maskB = readMaskIfAny(a.maskB, imageB, a.reading);
  const std::optional<Warning> assumption = addCameras(a, {imageA, imageB}, options);

  MatchResult result = a.featuresA.empty() && a.featuresB.empty()
                           ? matchImages(imageA, imageB, options, maskA, maskB)
                           : matchGivenFeatures(a, options, {imageA, imageB}, {maskA, maskB});
  detail::indexByRows(given, result);
  if (assumption && result.model) result.warnings.push_back(*assumption);
  if (!a.output.empty()) {
    const bool csv = detail::lowerCaseExtension(a.output) == ".csv";
    writeOutput(a.output, csv ? toCsv(result) : toJson(result, {a.imageA, imageA.size()}, {a.imageB, imageB.size()}));
  }
  if (!a.drawing.empty()) writeImage(a.drawing, drawMatches(imageA, imageB, result));
  if (!a.report.empty()) writeFile(a.report, matchReport(imageA, imageB, result, a.imageA, a.imageB, options));
  if (!a.cloud.empty()) writeFile(a.cloud, pointCloud(imageA, result));
  if (a.rounds) printRounds(result, stdout);
  printSummary(result, stdout);
}

}  // namespace affmatch::cli
