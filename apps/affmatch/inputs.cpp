#include "inputs.hpp"

#include "affmatch/io/feature_files.hpp"
#include "affmatch/io/files.hpp"
#include "affmatch/io/text_files.hpp"
#include "commands.hpp"

namespace affmatch::cli {

std::optional<Eigen::Matrix3d> readGuessIfAny(const std::string& name) {
  return name.empty() ? std::nullopt : std::optional(readMatrix(name));
}

void checkUsage(const MatchOptions& options) {
  try {
    validate(options);
  } catch (const std::invalid_argument& error) {
    throw UsageError(error.what());
  }
}

cv::Mat readMaskIfAny(const std::string& name, const cv::Mat& image, const ReadImageOptions& options) {
  return name.empty() ? cv::Mat() : readMask(name, image.size(), options);
}

Features readFeaturesOf(const std::filesystem::path& path, cv::Size imageSize) {
  Features features = readFeatures(path);
  if (!features.imageSize.empty() && features.imageSize != imageSize) {
    throw FileError(path,
                    cv::format("its features are of a %dx%d image, but the image is %dx%d", features.imageSize.width,
                               features.imageSize.height, imageSize.width, imageSize.height));
  }
  features.imageSize = imageSize;
  return features;
}

void checkComparable(const Features& a, const Features& b, const std::filesystem::path& fileOfB) {
  if (a.descriptors.empty() || b.descriptors.empty() || a.descriptors.cols == b.descriptors.cols) return;
  throw FileError(fileOfB, cv::format("its descriptors have length %d, but the other image's have %d",
                                      b.descriptors.cols, a.descriptors.cols));
}

}  // namespace affmatch::cli
