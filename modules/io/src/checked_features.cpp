#include "io/checked_features.hpp"

#include <opencv2/core.hpp>
#include "affmatch/io/files.hpp"

namespace affmatch::detail {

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

}  // namespace affmatch::detail
