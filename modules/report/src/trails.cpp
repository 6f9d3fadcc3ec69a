#include "affmatch/report/trails.hpp"

#include <opencv2/imgproc.hpp>

#include "picture.hpp"

namespace affmatch {

void Trails::add(const std::vector<TrackedPoint>& points) {
  constexpr int kTrailFrames = 30;
  ++frames_;
  for (const TrackedPoint& point : points) trails_[point.id].places.emplace_back(frames_, point.position);
  for (auto trail = trails_.begin(); trail != trails_.end();) {
    auto& places = trail->second.places;
    if (places.front().first <= frames_ - kTrailFrames) places.erase(places.begin());
    trail = places.empty() ? trails_.erase(trail) : std::next(trail);
  }
}

cv::Mat Trails::draw(const cv::Mat& frame) const {
  constexpr int kTrailsSide = 1600;  // pixels, at most
  constexpr int kShiftBits = 4;      // OpenCV draws at fixed-point positions
  constexpr double kBrightness = 0.55;
  const cv::Scalar live(106, 235, 76), ended(69, 85, 255), head(255, 255, 255);
  const detail::Picture picture = detail::toPicture(frame, kTrailsSide);
  cv::Mat canvas;
  cv::cvtColor(picture.pixels, canvas, cv::COLOR_BGR2GRAY);
  cv::cvtColor(canvas * kBrightness, canvas, cv::COLOR_GRAY2BGR);
  for (const bool alive : {false, true}) {
    for (const auto& [id, trail] : trails_) {
      if ((trail.places.back().first == frames_) != alive) continue;
      std::vector<cv::Point> line;
      for (const auto& [number, point] : trail.places) {
        const Eigen::Array2d at = (point.array() + 0.5) * Eigen::Array2d(picture.scale.val) - 0.5;
        line.emplace_back(cvRound(at.x() * (1 << kShiftBits)), cvRound(at.y() * (1 << kShiftBits)));
      }
      cv::polylines(canvas, line, false, alive ? live : ended, 1, cv::LINE_AA, kShiftBits);
      cv::circle(canvas, line.back(), 3 << (kShiftBits - 1), alive ? head : ended, cv::FILLED, cv::LINE_AA, kShiftBits);
    }
  }
  return canvas;
}

}  // namespace affmatch
