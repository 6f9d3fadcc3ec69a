#pragma once

#include "affmatch/matching/transfer.hpp"
#include "imaging/point_search.hpp"
#include "matching/small_motion.hpp"
#include "threads/parallel.hpp"
#include "track.hpp"

namespace affmatch::detail {

/// Tracks whose positions are those in one frame.
struct TrackGroup {
  Features frame;
  std::vector<Track> tracks;
  int age = 0;  ///< Frames that have passed without them.
};

/// The search for a group's tracks in a new frame.
class GroupSearch {
 public:
  GroupSearch(const TrackGroup& group, const Features& frame)
      : group_(group), frame_(frame), found_(group.tracks.size()), inView_(group.tracks.size(), 1) {}

  const Affinity& dominant() const { return dominant_; }

  /// Under the frames' small motion. The search starts from half of `lastMotion`, which suits a steady pan as well as
  /// a shake, and then from all of it.
  void searchNear(const Affinity& lastMotion) {
    std::vector<Eigen::Vector2d> points;
    for (const Track& track : group_.tracks) {
      if (track.misses() == 0) points.push_back(track.point().position);
    }
    const Affinity half{(lastMotion.linear + Eigen::Matrix2d::Identity()) / 2, lastMotion.offset / 2};
    SmallMotion motion = findSmallMotion(before(), now(), points, half);
    if (group_.age == 0 && (motion.foundShare < kGoodFrameShare || motion.tied)) {
      SmallMotion continued = findSmallMotion(before(), now(), points, lastMotion);
      if (continued.foundShare > motion.foundShare || motion.tied) motion = std::move(continued);
    }
    // Tracks that might be a period off wait for a frame that tells.
    if (motion.tied) return;
    // Without a known motion, a patch that merely fits where it was may be another that looks like it.
    if (motion.foundShare <= 1 - kGoodFrameShare) return;
    dominant_ = motion.dominant;
    parallelFor(found_.size(), kTracksPerTask, [&](std::size_t i) {
      const Track& track = group_.tracks[i];
      inView_[i] = static_cast<char>(frame_.pixels->contains(dominant_(track.point().position)));
      if (inView_[i] != 0) found_[i] = follow(track);
    });
    dropOccluded();
  }

  /// With the wide-baseline matcher.
  void searchWidely() {
    std::vector<Eigen::Vector2d> points;
    points.reserve(found_.size());
    for (const Track& track : group_.tracks) points.push_back(track.point().position);
    TransferOptions options;
    options.matching.preset = Preset::Fast;
    const TransferResult wide = transferPoints(group_.frame, frame_, points, options);
    if (!wide.matches.warnings.empty()) return;
    std::vector<std::optional<Alignment>> others(found_.size());
    for (std::size_t i = 0; i < found_.size(); ++i) {
      const TransferredPoint& point = wide.points[i];
      if (point.b) others[i] = group_.tracks[i].align(*frame_.pixels, {point.local, *point.b - point.local * point.a});
    }
    // If the small motion has found little, that little may be repeated structure.
    const bool replaces = countOf(others) > 2 * countOf(found_);
    for (std::size_t i = 0; i < found_.size(); ++i) {
      if (replaces || !found_[i]) found_[i] = others[i];
      if (replaces) inView_[i] = static_cast<char>(wide.points[i].status != TransferStatus::NotVisible);
    }
    jumped_ = replaces;
    dropOccluded();
  }

  /// Whether most of the tracks that had a right to be found were.
  bool hasSucceeded() const {
    const auto& tracks = group_.tracks;
    const bool anyConfirmed = std::any_of(tracks.begin(), tracks.end(), [](const Track& t) { return t.isConfirmed(); });
    double expected = 0, seen = 0;
    for (std::size_t i = 0; i < tracks.size(); ++i) {
      if (inView_[i] == 0 || tracks[i].misses() > 0 || (anyConfirmed && !tracks[i].isConfirmed())) continue;
      ++expected;
      seen += found_[i] ? 1 : 0;
    }
    return seen >= kGoodFrameShare * expected;
  }

  /// Adds the tracks that go on to `live`, and returns those that are lost with the frame.
  std::vector<Track> settle(std::vector<Track>& live) const {
    const bool succeeded = hasSucceeded();
    std::vector<Track> lost;
    for (std::size_t i = 0; i < found_.size(); ++i) {
      const Track& track = group_.tracks[i];
      if (const std::optional<Alignment>& found = found_[i]) {
        // A jump says nothing of a track's velocity.
        const Affinity own{Eigen::Matrix2d::Identity(), found->placement.point - track.point().position};
        live.emplace_back(track).advance(*found, jumped_ || group_.age > 0 ? own : dominant_, before(), now());
      } else if (inView_[i] != 0 && !succeeded) {
        lost.push_back(track);
      } else if (inView_[i] != 0 && !jumped_ && (track.isConfirmed() || track.isGiven())) {
        if (!live.emplace_back(track).miss(dominant_, now())) live.pop_back();
      }
    }
    return lost;
  }

 private:
  /// An occluder takes few tracks in one frame. If fewer than this share are found, the frame is at fault.
  static constexpr double kGoodFrameShare = 0.8;
  static constexpr std::size_t kTracksPerTask = 32;

  static std::ptrdiff_t countOf(const std::vector<std::optional<Alignment>>& all) {
    return std::count_if(all.begin(), all.end(), [](const auto& one) { return one.has_value(); });
  }

  const Pyramid& before() const { return group_.frame.pixels->pyramid(); }
  const Pyramid& now() const { return frame_.pixels->pyramid(); }

  /// Where the motion predicts it, or else by a search around there.
  std::optional<Alignment> follow(const Track& track) const {
    if (auto found = track.align(*frame_.pixels, group_.age > 0 ? dominant_ : track.predicted(dominant_))) return found;
    if (track.misses() > 0) return std::nullopt;
    const Eigen::Vector2d& point = track.point().position;
    for (const double step : {1.0, coarseStepOf(now())}) {
      const auto near = searchBothWays(before(), now(), point, {dominant_(point), dominant_.linear}, step);
      if (near)
        return track.align(*frame_.pixels, {dominant_.linear, near->placement.point - dominant_.linear * point});
    }
    return std::nullopt;
  }

  void dropOccluded() {
    const UsualResidual usual(found_);
    for (std::optional<Alignment>& found : found_) {
      if (found && usual.excessOf(*found) > 1) found.reset();
    }
  }

  const TrackGroup& group_;
  const Features& frame_;
  std::vector<std::optional<Alignment>> found_;
  std::vector<char> inView_;
  Affinity dominant_;
  bool jumped_ = false;
};

}  // namespace affmatch::detail
