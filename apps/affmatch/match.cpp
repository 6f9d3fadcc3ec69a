#include "affmatch/matching/match.hpp"

#include <algorithm>
#include <cstdio>

#include "affmatch/io/files.hpp"
#include "affmatch/io/results.hpp"
#include "affmatch/io/text_files.hpp"
#include "affmatch/report/report.hpp"
#include "codecs/codecs.hpp"
#include "commands.hpp"
#include "console.hpp"
#include "files/read_file.hpp"
#include "inputs.hpp"

namespace affmatch::cli {
namespace {

constexpr std::size_t kListedRegions = 8;

MatchOptions checkedOptions(const MatchArguments& arguments) {
  MatchOptions options = arguments.options;
  const auto readIntrinsics = [](const std::string& name) -> std::optional<Eigen::Matrix3d> {
    if (name.empty()) return std::nullopt;
    MatchOptions trial;
    trial.model = Model::Essential;
    trial.intrinsicsA = readMatrix(name);
    detail::namingFile(name, [&] { validate(trial); });
    return trial.intrinsicsA;
  };
  options.intrinsicsA = readIntrinsics(arguments.intrinsicsA);
  options.intrinsicsB = readIntrinsics(arguments.intrinsicsB);
  if (!arguments.guess.empty()) {
    MatchOptions trial;
    options.guess = trial.guess = readMatrix(arguments.guess);
    detail::namingFile(arguments.guess, [&] { validate(trial); });
  }
  try {
    validate(options);
  } catch (const std::invalid_argument& error) {
    throw UsageError(error.what());
  }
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

template <class Matrix>
void printRows(const char* label, const Matrix& matrix) {
  for (Eigen::Index y = 0; y < matrix.rows(); ++y) {
    std::printf("%-9s %14.7g %14.7g %14.7g\n", y == 0 ? label : "", matrix(y, 0), matrix(y, 1), matrix(y, 2));
  }
}

void printFindings(const MatchResult& result) {
  const auto guided = static_cast<std::size_t>(std::count_if(
      result.matches.begin(), result.matches.end(), [](const Match& m) { return m.kind == MatchKind::Guided; }));
  std::printf("matches   %zu (%zu detected, %zu guided)\n", result.matches.size(), result.matches.size() - guided,
              guided);
  const auto onStructure = std::count_if(result.matches.begin(), result.matches.end(), [](const Match& m) { return m.witness == Witness::Structure; });
  if (onStructure > 0) std::printf("witness   the structure of edges for %td, and grey values for the rest\n", onStructure);
  if (result.mirrored) std::printf("mirrored  B is a mirror image of A\n");
  std::string sizes;
  for (std::size_t i = 0; i < std::min(kListedRegions, result.regions.size()); ++i) {
    sizes += (i > 0 ? ", " : "") + std::to_string(result.regions[i].matchCount);
  }
  std::printf("regions   %zu, of %s%s matches\n", result.regions.size(), sizes.c_str(),
              result.regions.size() > kListedRegions ? ", ..." : "");
  for (const Instance& instance : result.instances) {
    std::printf("instance ");
    for (const Eigen::Vector2d& corner : instance.outline) std::printf(" (%.1f, %.1f)", corner.x(), corner.y());
    std::printf("\n");
  }
  if (!result.model) {
    std::printf("model     none\n");
    return;
  }
  std::printf("model     %s, median error %.2f px\n", toString(result.model->kind), result.model->medianError);
  printRows("", result.model->matrix);
  if (!result.model->pose) return;
  printRows("rotation", result.model->pose->rotation);
  printRows("baseline", result.model->pose->translation.transpose());
}

void printSummary(const MatchResult& result) {
  std::printf("features  %d in A, %d in B\n", result.featureCountA, result.featureCountB);
  if (result.matches.empty()) {
    std::printf("matches   0: no matches\n");
  } else {
    printFindings(result);
  }
  for (const Warning& warning : result.warnings) {
    std::printf("%s %s: %s\n", result.matches.empty() ? "reason   " : "warning  ", toString(warning.kind), warning.message.c_str());
  }
  double total = 0;
  std::string stages;
  for (const auto& [stage, seconds] : result.times) {
    stages += cv::format("%s%s %.0f", stages.empty() ? "" : ", ", stage.c_str(), 1000 * seconds);
    total += seconds;
  }
  std::printf("time      %.0f ms (%s)\n", 1000 * total, stages.c_str());
}

}  // namespace

void runMatch(const MatchArguments& arguments) {
  const MatchArguments& a = arguments;
  const MatchOptions options = checkedOptions(a);
  checkOutputs({a.output, a.drawing, a.report},
               {a.imageA, a.imageB, a.maskA, a.maskB, a.featuresA, a.featuresB, a.intrinsicsA, a.intrinsicsB, a.guess});
  if (!a.drawing.empty()) detail::checkImageExtension(a.drawing);
  const auto [imageA, imageB] = readBoth(a.imageA, a.imageB, a.reading);
  const cv::Mat maskA = readMaskIfAny(a.maskA, imageA, a.reading);
  const cv::Mat maskB = readMaskIfAny(a.maskB, imageB, a.reading);

  const MatchResult result = a.featuresA.empty() && a.featuresB.empty()
                                 ? matchImages(imageA, imageB, options, maskA, maskB)
                                 : matchGivenFeatures(a, options, {imageA, imageB}, {maskA, maskB});
  if (!a.output.empty()) writeFile(a.output, toJson(result));
  if (!a.drawing.empty()) writeImage(a.drawing, drawMatches(imageA, imageB, result));
  if (!a.report.empty()) writeFile(a.report, matchReport(imageA, imageB, result, a.imageA, a.imageB));
  printSummary(result);
}

}  // namespace affmatch::cli
