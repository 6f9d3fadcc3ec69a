#include "opencv_detectors.hpp"

#include "affmatch/features/opencv_types.hpp"
#include "base/opencv_versions.hpp"

namespace affmatch::detail {
namespace {

constexpr int kMinImageSide = 16;        // pixels; OpenCV's detectors assert on less
constexpr double kOrbPatchRadius = 7.5;  // in detection scales; ORB's `size` is its whole patch

}  // namespace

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
  constexpr int kOrbRepeats = 4;  // it finds most corners at several scales
  return cv::ORB::create(kOrbRepeats * std::min(count, kMaxOrbRequest));
}

}  // namespace affmatch::detail
