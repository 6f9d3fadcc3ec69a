#pragma once

#include <map>
#include <opencv2/core/mat.hpp>

#include "affmatch/tracking/tracker.hpp"

namespace affmatch {

/// The last 30 frames' positions of the tracks, for a picture.
class Trails {
 public:
  /// Takes what Tracker::track has returned for the next frame.
  void add(const std::vector<TrackedPoint>& points);

  /// The last frame, as 8-bit BGR. A live track is a trail with a dot at its end, and one that has ended is red.
  cv::Mat draw(const cv::Mat& frame) const;

 private:
  struct Trail {
    std::vector<std::pair<std::int64_t, Eigen::Vector2d>> places;  // by frame
  };

  std::map<std::int64_t, Trail> trails_;  // by id
  std::int64_t frames_ = 0;
};

}  // namespace affmatch
