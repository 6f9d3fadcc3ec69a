#include "new_tracks.hpp"

#include "base/numeric.hpp"
#include "features/peaks.hpp"
#include "geometry/point_grid.hpp"
#include "threads/parallel.hpp"

namespace affmatch::detail {
namespace {

// In units of the spacing that the most tracks would have on a square grid.
constexpr double kStartDistance = 0.55;
constexpr double kEndDistance = 0.2;
constexpr double kMaxPeakCell = 10;  // pixels; larger cells would give blobs that are larger than a patch

/// Points that keep a distance from each other.
class SpacedPoints {
 public:
  SpacedPoints(cv::Size size, int maxTracks, double share)
      : layout_({{0, 0}, {size.width, size.height}}, std::min(maxTracks, size.area())),
        grid_(layout_),
        distance_(share * layout_.cellSize()) {}

  double distance() const { return distance_; }

  bool hasRoomFor(const Eigen::Vector2d& point) const {
    bool free = true;
    grid_.forEachNear({point, distance_ * Eigen::Matrix2d::Identity()},
                      [&](int i) { free = free && (points_[i] - point).squaredNorm() >= square(distance_); });
    return free;
  }

  void add(const Eigen::Vector2d& point) {
    grid_.add(point);
    points_.push_back(point);
  }

 private:
  GridLayout layout_;
  PointGrid grid_;
  double distance_;
  std::vector<Eigen::Vector2d> points_;
};

/// The smaller eigenvalue of the patch's structure tensor (Shi and Tomasi, 1994), up to a factor. 0 for a patch that
/// cannot be tracked.
double trackability(const Pyramid& frame, const Eigen::Vector2d& point) {
  constexpr double kMinDeviation = 0.015;  // of the grey range; noise has as much
  const auto own = alignPatch(referencePatchAt(frame, point), frame, {point, Eigen::Matrix2d::Identity()});
  if (!own || own->correlation == 0 || own->variance < square(kMinDeviation)) return 0;
  return own->variance / dominantAxis(own->covariance).value;
}

}  // namespace

std::vector<Eigen::Vector2d> pickPoints(const PreparedImage& frame, const std::vector<Track>& tracks, int maxTracks,
                                        int wanted) {
  SpacedPoints taken(frame.size(), maxTracks, kStartDistance);
  for (const Track& track : tracks) {
    if (track.misses() == 0) taken.add(track.point().position);
  }
  std::vector<std::pair<double, Eigen::Vector2d>> candidates;
  for (const Eigen::Vector2d& peak :
       findSpreadPeaks(frame.pyramid(), std::clamp(taken.distance(), 2.0, kMaxPeakCell))) {
    if (frame.contains(peak) && taken.hasRoomFor(peak)) candidates.emplace_back(0, peak);
  }
  parallelFor(candidates.size(), 64,
              [&](std::size_t i) { candidates[i].first = trackability(frame.pyramid(), candidates[i].second); });
  std::stable_sort(candidates.begin(), candidates.end(),
                   [](const auto& p, const auto& q) { return p.first > q.first; });
  std::vector<Eigen::Vector2d> points;
  for (const auto& [strength, point] : candidates) {
    if (strength == 0 || static_cast<int>(points.size()) >= wanted) break;
    if (!taken.hasRoomFor(point)) continue;
    taken.add(point);
    points.push_back(point);
  }
  return points;
}

void thinOut(std::vector<Track>& tracks, cv::Size size, int maxTracks) {
  SpacedPoints taken(size, maxTracks, kEndDistance);
  auto room = maxTracks - std::count_if(tracks.begin(), tracks.end(),
                                        [](const Track& one) { return one.isGiven() && one.misses() == 0; });
  std::size_t kept = 0;
  for (const Track& track : tracks) {
    if (track.misses() == 0) {
      if (!track.isGiven() && (!taken.hasRoomFor(track.point().position) || --room < 0)) continue;
      taken.add(track.point().position);
    }
    if (&tracks[kept] != &track) tracks[kept] = track;
    ++kept;
  }
  tracks.erase(tracks.begin() + static_cast<std::ptrdiff_t>(kept), tracks.end());
}

}  // namespace affmatch::detail
