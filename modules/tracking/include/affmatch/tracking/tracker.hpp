#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <memory>
#include <opencv2/core/mat.hpp>
#include <optional>
#include <vector>

namespace affmatch {

struct TrackerOptions {
  /// The tracker starts tracks of its own, where the frame has few, until so many are alive. By default that is 1,000,
  /// or 0 once the caller has given points.
  std::optional<int> maxTracks = std::nullopt;
  /// At most so many threads work on a frame; 0 is OpenCV's number. Results do not depend on it.
  int threads = 0;
};

/// A track's place in one frame, verified on that frame's pixels.
struct TrackedPoint {
  std::int64_t id = 0;  ///< Tracks are numbered from 0 as they start. No number is used twice.
  Eigen::Vector2d position;
  /// The affine transform around the point, from the track's first frame to this one.
  Eigen::Matrix2d local = Eigen::Matrix2d::Identity();
  Eigen::Matrix2d covariance = Eigen::Matrix2d::Zero();  ///< Of the position. Zero in the track's first frame.
};

/// Follows points through a video. Each is aligned to its patch in its first frame, so errors do not add up.
///
/// A track ends when it is occluded or leaves the view. If a frame loses many at once, as under blur or after a jump,
/// they are looked for during the next 30 frames, and come back under their ids. One thread at a time may use it.
class Tracker {
 public:
  /// Throws std::invalid_argument for a negative option.
  explicit Tracker(const TrackerOptions& options = {});
  Tracker(Tracker&&) noexcept;
  Tracker& operator=(Tracker&&) noexcept;
  ~Tracker();

  /// Takes the next frame, and returns the tracks that were found in it, by id. The image and its mask are as for
  /// detectFeatures. A track starts at each of `points`, and they take the next ids in order, also those outside.
  /// Throws std::invalid_argument, and changes nothing, for a frame of another size than the first.
  std::vector<TrackedPoint> track(const cv::Mat& frame, const std::vector<Eigen::Vector2d>& points = {},
                                  const cv::Mat& mask = cv::Mat());

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace affmatch
