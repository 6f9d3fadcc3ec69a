#include <cstdio>

#include "affmatch/io/files.hpp"
#include "affmatch/io/results.hpp"
#include "affmatch/io/text_files.hpp"
#include "commands.hpp"
#include "console.hpp"
#include "inputs.hpp"

namespace affmatch::cli {
namespace {

void explainEmptiness(const char* side, const Features& features, int common) {
  if (common > 0) return;
  if (features.frames.empty()) {
    std::printf("The repeatability is 0 because %s has no regions.\n", side);
  } else {
    std::printf(
        "The repeatability is 0 because no region of %s lies in the common part. Does the homography map A to B?\n",
        side);
  }
}

}  // namespace

void runRepeatability(const RepeatabilityArguments& arguments) {
  const RepeatabilityArguments& a = arguments;
  checkOutputName(a.output, "JSON", {".json"});
  checkOutputs({outputPath(a.output)}, {a.imageA, a.imageB, a.homography, a.regionsA, a.regionsB});
  const Eigen::Matrix3d homography = readMatrix(a.homography);
  const auto [imageA, imageB] = readBoth(readImage, a.imageA, a.imageB, a.reading);
  const auto featuresOf = [&](const std::string& file, const cv::Mat& image) {
    return file.empty() ? detectFeatures(image, a.detection) : readFeaturesOf(file, image.size());
  };
  const Features first = featuresOf(a.regionsA, imageA);
  const Features second = featuresOf(a.regionsB, imageB);
  checkComparable(first, second, a.regionsB);
  const Repeatability result = measureRepeatability(first, second, homography, a.options);
  if (!a.output.empty()) writeOutput(a.output, toJson(result, a.options));

  std::printf("Protocol: %s\nRegions in the common part: %d of A, %d of B\n\n", describeProtocol(a.options).c_str(),
              result.commonA, result.commonB);
  std::printf("overlap error  correspondences  repeatability\n");
  for (const RepeatabilityLevel& level : result.levels) {
    std::printf("%12.0f%%  %15d  %13.3f\n", 100 * level.overlapError, level.correspondences, level.repeatability);
  }
  std::printf(
      "\nNon-redundant repeatability at 40%%: %.3f\nA's regions: median radius %.1f pixels, covering %.0f%% of it",
      result.nonRedundant, result.medianRadius, 100 * result.coverage);
  if (result.matching) {
    std::printf("\nMatching score: %.3f (%d correct)\n", result.matching->score, result.matching->correct);
  } else {
    std::printf("\nMatching score: none, without descriptors on both sides\n");
  }
  explainEmptiness("A", first, result.commonA);
  explainEmptiness("B", second, result.commonB);
}

}  // namespace affmatch::cli
