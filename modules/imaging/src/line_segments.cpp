#include "imaging/line_segments.hpp"

#include <opencv2/imgproc.hpp>

#include "base/opencv_versions.hpp"
#include "imaging/grey_image.hpp"

namespace affmatch::detail {

std::vector<std::array<Eigen::Vector2d, 2>> findLineSegments(const Pyramid& image) {
  constexpr double kMaxLineSamples = 0.6e6;
  constexpr double kMinLength = 0.035;  // of the image's side
  constexpr std::size_t kMaxSegments = 300;
  const double side = std::sqrt(static_cast<double>(image.image().total()));
  const double scale = std::min(1.0, std::sqrt(kMaxLineSamples) / side);
  cv::Mat1w reduced = image.image();
  if (scale < 1) cv::resize(image.image(), reduced, {}, scale, scale, cv::INTER_AREA);
  std::vector<cv::Vec4f> lines;
  if (const cv::Ptr<cv::LineSegmentDetector> detector = createLineDetector())
    detector->detect(toEightBits(reduced), lines);

  std::vector<std::array<Eigen::Vector2d, 2>> segments;
  const auto lengthOf = [](const std::array<Eigen::Vector2d, 2>& ends) { return (ends[1] - ends[0]).norm(); };
  const auto pixelAt = [&](float x, float y) -> Eigen::Vector2d { return (Eigen::Array2d(x, y) + 0.5) / scale - 0.5; };
  for (const cv::Vec4f& line : lines) {
    const std::array ends{pixelAt(line[0], line[1]), pixelAt(line[2], line[3])};
    if (lengthOf(ends) > kMinLength * side) segments.push_back(ends);
  }
  std::stable_sort(segments.begin(), segments.end(),
                   [&](const auto& p, const auto& q) { return lengthOf(p) > lengthOf(q); });
  segments.resize(std::min(segments.size(), kMaxSegments));
  return segments;
}

}  // namespace affmatch::detail
