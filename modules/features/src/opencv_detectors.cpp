#include "opencv_detectors.hpp"

#include <climits>
#include <numeric>
#include "affmatch/features/opencv_types.hpp"
#include "base/opencv_versions.hpp"
#include "features/nearest_neighbours.hpp"
#include "features/opencv_features.hpp"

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

Features openCvFeatures(const cv::Mat1b& image, Detector detector, int count) {
  Features features{{}, {}, {}, false, image.size(), {}};
  if (std::min(image.rows, image.cols) < kMinImageSide) return features;
  const bool isOrb = detector == Detector::Orb;
  const cv::Ptr<cv::Feature2D> method =
      isOrb ? cv::Ptr<cv::Feature2D>(cv::ORB::create(count)) : createKeypointDetector(detector, count);
  std::vector<cv::KeyPoint> keypoints;
  cv::Mat rows;
  method->detectAndCompute(image, cv::noArray(), keypoints, rows);
  const auto keyOf = [&](int i) {
    const cv::KeyPoint& k = keypoints[i];
    return std::tuple(-std::abs(k.response), k.pt.y, k.pt.x, k.size);
  };
  std::vector<int> order(keypoints.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](int p, int q) { return keyOf(p) < keyOf(q); });
  order.erase(std::unique(order.begin(), order.end(), [&](int p, int q) { return keyOf(p) == keyOf(q); }), order.end());
  order.resize(std::min<std::size_t>(order.size(), count));
  for (const int i : order)
    features.frames.push_back(toEllipse(keypoints[i]).scaled(isOrb ? 1 / kOrbPatchRadius : 1).frame());
  if (order.empty()) return features;
  features.descriptors = rows = selectRows(rows, order);
  if (method->defaultNorm() != cv::NORM_HAMMING) return features;
  cv::Mat1b bits(rows.rows, CHAR_BIT * rows.cols);
  for (int i = 0; i < static_cast<int>(bits.total()); ++i) bits(i) = rows.data[i / CHAR_BIT] >> (i % CHAR_BIT) & 1;
  features.descriptors = bits;
  return features;
}

cv::Ptr<cv::Feature2D> createKeypointDetector(Detector detector, int count) {
  if (detector == Detector::Sift) return cv::SIFT::create();
  if (detector == Detector::Akaze) return createAkaze();
  constexpr int kMaxOrbRequest = 1000000;
  constexpr int kOrbRepeats = 4;  // it finds most corners at several scales
  return cv::ORB::create(kOrbRepeats * std::min(count, kMaxOrbRequest));
}

}  // namespace affmatch::detail
