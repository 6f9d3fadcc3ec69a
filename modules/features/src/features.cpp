#include "affmatch/features/features.hpp"

#include <opencv2/core.hpp>
#include <stdexcept>
#include <string>

#include "base/numeric.hpp"
#include "features/describe.hpp"
#include "features/patch_kernels.hpp"
#include "features/prepared_image.hpp"

namespace affmatch {
namespace {

constexpr double kSameShape = 1e-5;     // relative; allows for frames that were stored in single precision
constexpr double kMaxCoordinate = 1e9;  // pixels

bool sameRegion(const Frame& first, const Frame& second) {
  return first.centre == second.centre &&
         (first.axes * first.axes.transpose()).isApprox(second.axes * second.axes.transpose(), kSameShape);
}

}  // namespace

void validate(const Features& features) {
  const auto fail = [](const std::string& cause) { throw std::invalid_argument(cause); };
  const std::size_t count = features.frames.size();
  const cv::Mat& descriptors = features.descriptors;
  if (!descriptors.empty()) {
    if (descriptors.dims != 2 || static_cast<std::size_t>(descriptors.rows) != count) {
      fail("there are " + std::to_string(count) + " frames but " + std::to_string(descriptors.rows) + " descriptors");
    }
    if (descriptors.type() != CV_8U && descriptors.type() != CV_32F) fail("descriptors must be CV_8U or CV_32F");
    if (descriptors.type() == CV_32F && !cv::checkRange(descriptors)) fail("a descriptor is not finite");
  }
  if (!features.responses.empty() && features.responses.size() != count) {
    fail("there are " + std::to_string(count) + " frames but " + std::to_string(features.responses.size()) +
         " responses");
  }
  for (std::size_t i = 0; i < count; ++i) {
    const Frame& frame = features.frames[i];
    const bool bounded =
        (frame.centre.array().abs() < kMaxCoordinate).all() && (frame.axes.array().abs() < kMaxCoordinate).all();
    if (!bounded || !(detail::preciseDeterminant(frame.axes) > 1 / detail::square(kMaxCoordinate))) {
      fail("frame " + std::to_string(i) + " is not finite, or its determinant is not positive");
    }
  }
}

std::vector<int> firstFrameOfEachRegion(const Features& features) {
  std::vector<int> first;
  for (std::size_t i = 0; i < features.frames.size(); ++i) {
    if (i == 0 || !sameRegion(features.frames[i - 1], features.frames[i])) first.push_back(static_cast<int>(i));
  }
  return first;
}

std::vector<Ellipse> regionEllipses(const Features& features, double magnification) {
  std::vector<Ellipse> ellipses;
  for (const int i : firstFrameOfEachRegion(features)) {
    ellipses.push_back(Ellipse::fromFrame(features.frames[i], magnification));
  }
  return ellipses;
}

Features withImage(Features features, const cv::Mat& image, const cv::Mat& mask) {
  validate(features);
  const auto pixels = std::make_shared<const detail::PreparedImage>(detail::toGreyImage(image, mask));
  if (!features.imageSize.empty() && features.imageSize != pixels->size()) {
    throw std::invalid_argument("the features belong to an image of another size");
  }
  features.imageSize = pixels->size();
  features.pixels = pixels;

  const bool lacksDescriptors = features.descriptors.empty();
  if (pixels->pyramid().octaves().empty()) {  // too small to show any structure
    const auto count = static_cast<int>(features.frames.size());
    if (lacksDescriptors) features.descriptors = cv::Mat::zeros(count, detail::kDescriptorLength, CV_8U);
  } else {
    if (!features.oriented) {
      std::vector<detail::Detection> regions;
      for (std::size_t i = 0; i < features.frames.size(); ++i) {
        regions.push_back({features.frames[i], features.responses.empty() ? 0 : features.responses[i]});
      }
      Features oriented =
          detail::orientRegions(pixels->pyramid(), regions, lacksDescriptors ? detail::kMaxOrientations : 1);
      features.frames = std::move(oriented.frames);
      if (!features.responses.empty()) features.responses = std::move(oriented.responses);
    }
    if (lacksDescriptors) features.descriptors = detail::describeFrames(pixels->pyramid(), features.frames);
  }
  features.oriented = true;
  return features;
}

}  // namespace affmatch
