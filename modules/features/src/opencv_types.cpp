#include "affmatch/features/opencv_types.hpp"

#include "base/numeric.hpp"

namespace affmatch {
namespace {

constexpr double kDegreesPerRadian = 180 / detail::kPi;

cv::Point2f toPoint(const Eigen::Vector2d& point) { return cv::Point2d(point.x(), point.y()); }

}  // namespace

Ellipse toEllipse(const cv::RotatedRect& box) {
  return {{box.center.x, box.center.y}, box.size.width / 2.0, box.size.height / 2.0, box.angle / kDegreesPerRadian};
}

cv::RotatedRect toRotatedRect(const Ellipse& ellipse) {
  return {toPoint(ellipse.centre()), cv::Size2f(cv::Size2d(2 * ellipse.a(), 2 * ellipse.b())),
          static_cast<float>(ellipse.theta() * kDegreesPerRadian)};
}

Ellipse toEllipse(const cv::KeyPoint& keypoint) {
  const double radius = keypoint.size / 2.0;
  return {{keypoint.pt.x, keypoint.pt.y}, radius, radius, std::max(0.0F, keypoint.angle) / kDegreesPerRadian};
}

Frame toFrame(const cv::KeyPoint& keypoint) { return toEllipse(keypoint).frame(); }

cv::KeyPoint toKeyPoint(const Ellipse& ellipse) { return toKeyPoint(ellipse.frame()); }

cv::KeyPoint toKeyPoint(const Frame& frame) {
  const auto degrees = static_cast<float>(std::atan2(frame.axes(1, 0), frame.axes(0, 0)) * kDegreesPerRadian);
  const double diameter = 2 * std::sqrt(std::abs(detail::preciseDeterminant(frame.axes)));
  return {toPoint(frame.centre), static_cast<float>(diameter),
          degrees < 0 ? std::fmod(degrees + 360, 360.0F) : degrees};
}

}  // namespace affmatch
