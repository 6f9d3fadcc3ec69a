#include "opencv_detectors.hpp"

#include <opencv2/imgproc.hpp>

#include "affmatch/features/opencv_types.hpp"
#include "base/numeric.hpp"
#include "base/opencv_versions.hpp"
#include "base/parallel.hpp"

namespace affmatch::detail {
namespace {

constexpr int kMinImageSide = 16;       // pixels; OpenCV's detectors assert on less
constexpr int kMserDelta = 5;           // grey levels
constexpr int kMinMserArea = 30;        // pixels
constexpr double kMaxMserShare = 0.02;  // of the image
constexpr double kMaxMserVariation = 0.25;
constexpr double kMaxMserAspect = 10;
constexpr double kPixelVariance = 1.0 / 12;  // a pixel is a unit square, not a point
constexpr double kOrbPatchRadius = 7.5;      // in detection scales; ORB's `size` is its whole patch
constexpr std::size_t kMsersPerTask = 16;

/// The mean gradient on a region's outline, which is high where its area hardly changes with the threshold.
float outlineContrast(const std::vector<cv::Point>& pixels, const cv::Rect& box, const cv::Mat1b& image) {
  cv::Mat1b member(box.height + 2, box.width + 2, uchar{0});
  const cv::Point origin = box.tl() - cv::Point(1, 1);
  for (const cv::Point& pixel : pixels) member(pixel - origin) = 1;
  const cv::Rect whole({}, image.size());
  int sum = 0;
  int count = 0;
  for (const cv::Point& pixel : pixels) {
    for (const cv::Point& step : {cv::Point(1, 0), cv::Point(-1, 0), cv::Point(0, 1), cv::Point(0, -1)}) {
      if (member(pixel + step - origin) != 0 || !whole.contains(pixel + step)) continue;
      sum += std::abs(image(pixel + step) - image(pixel));
      ++count;
    }
  }
  return static_cast<float>(sum) / static_cast<float>(255 * std::max(count, 1));
}

}  // namespace

std::vector<Detection> findMsers(const cv::Mat1b& image) {
  if (std::min(image.rows, image.cols) < kMinImageSide) return {};
  std::vector<std::vector<cv::Point>> regions;
  std::vector<cv::Rect> boxes;
  const int maxArea = std::max(16 * kMinMserArea, static_cast<int>(kMaxMserShare * static_cast<double>(image.total())));
  // OpenCV's diversity test is off, as it drops lone regions too. Duplicates are removed later, by their overlap.
  cv::MSER::create(kMserDelta, kMinMserArea, maxArea, kMaxMserVariation, 0)->detectRegions(image, regions, boxes);

  const auto measure = [&](std::size_t begin, std::size_t end, std::vector<Detection>& found) {
    for (std::size_t i = begin; i < end; ++i) {
      Eigen::Vector2d mean = Eigen::Vector2d::Zero();
      Eigen::Matrix2d covariance = Eigen::Matrix2d::Zero();
      for (const cv::Point& pixel : regions[i]) {
        const Eigen::Vector2d offset(pixel.x - boxes[i].x, pixel.y - boxes[i].y);
        mean += offset;
        covariance += offset * offset.transpose();
      }
      const auto area = static_cast<double>(regions[i].size());
      mean /= area;
      covariance = covariance / area - mean * mean.transpose() + kPixelVariance * Eigen::Matrix2d::Identity();
      const auto [variance, direction] = dominantAxis(covariance);
      // A filled ellipse's radii are twice its standard deviations; at the usual magnification we draw just that.
      const Eigen::Vector2d radii =
          Eigen::Vector2d(variance, covariance.trace() - variance).cwiseSqrt() * 2 / kRegionMagnification;
      if (radii.x() > kMaxMserAspect * radii.y()) continue;
      found.push_back({{mean + Eigen::Vector2d(boxes[i].x, boxes[i].y), rotationTo(direction) * radii.asDiagonal()},
                       outlineContrast(regions[i], boxes[i], image)});
    }
  };
  return parallelCollect<Detection>(regions.size(), kMsersPerTask, measure);
}

std::vector<Detection> findKeypoints(const cv::Mat1b& image, cv::Feature2D& detector) {
  if (std::min(image.rows, image.cols) < kMinImageSide) return {};
  std::vector<cv::KeyPoint> keypoints;
  detector.detect(image, keypoints);
  // Threaded detectors return their keypoints in any order.
  std::sort(keypoints.begin(), keypoints.end(), [](const cv::KeyPoint& p, const cv::KeyPoint& q) {
    return std::tie(p.pt.y, p.pt.x, p.size, p.response) < std::tie(q.pt.y, q.pt.x, q.size, q.response);
  });
  const double shrink = dynamic_cast<cv::ORB*>(&detector) != nullptr ? 1 / kOrbPatchRadius : 1;
  std::vector<Detection> detections;
  for (cv::KeyPoint keypoint : keypoints) {
    keypoint.angle = 0;
    detections.push_back({toEllipse(keypoint).scaled(shrink).frame(), keypoint.response});
  }
  return detections;
}

cv::Ptr<cv::Feature2D> createKeypointDetector(Detector detector, int count) {
  if (detector == Detector::Sift) return cv::SIFT::create();
  if (detector == Detector::Akaze) return createAkaze();
  constexpr int kMaxOrbRequest = 1000000;
  return cv::ORB::create(2 * std::min(count, kMaxOrbRequest));
}

}  // namespace affmatch::detail
