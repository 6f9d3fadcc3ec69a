#pragma once

#include "affmatch/geometry/transform.hpp"
#include "affmatch/tracking/tracker.hpp"
#include "features/prepared_image.hpp"
#include "imaging/alignment.hpp"

namespace affmatch::detail {

/// What the patches of one frame usually leave unexplained.
class UsualResidual {
 public:
  explicit UsualResidual(const std::vector<std::optional<Alignment>>& alignments);

  /// The patch's residual, over the most that noise and resampling explain. Above 1, something covers a part of it
  /// (after Tommasini et al., 1998).
  double excessOf(const Alignment& found) const;

 private:
  double share_ = 0;     // of a patch's variance
  double variance_ = 0;  // of the grey values
};

/// One point, with the reference patch that every frame is aligned to.
class Track {
 public:
  /// `given` says that it is the caller's.
  Track(std::int64_t id, const Pyramid& frame, const Eigen::Vector2d& point, bool given);

  const TrackedPoint& point() const { return point_; }
  bool isGiven() const { return given_; }
  /// Whether it has been found in a frame after its first.
  bool isConfirmed() const { return confirmed_; }
  /// The frames since it was last found, in which the others were.
  int misses() const { return misses_; }

  /// Where it should lie after the frames' dominant motion. It keeps its own velocity beside that.
  Affinity predicted(const Affinity& motion) const;

  /// Aligns the reference patch where a motion from the track's last frame puts it. Empty unless it is convincing.
  std::optional<Alignment> align(const PreparedImage& frame, const Affinity& motion) const;

  /// Moves it to its place in `frame`. It takes a new reference if the old one no longer serves.
  void advance(const Alignment& found, const Affinity& dominant, const Pyramid& last, const Pyramid& frame);
  /// Carries it unseen through a frame. Returns false if it ends: its middle has been covered for a few frames, or it
  /// has waited too long for an occluder beside it, or the frame's border, to leave its patch.
  bool miss(const Affinity& dominant, const Pyramid& frame);

 private:
  bool needsNewReference(const Alignment& found, const Pyramid& last, const Pyramid& frame);

  TrackedPoint point_;
  AnchorPatch reference_;
  TrackedPoint atReference_;
  Eigen::Matrix2d fromReference_ = Eigen::Matrix2d::Identity();
  Eigen::Vector2d ownVelocity_ = Eigen::Vector2d::Zero();  // pixels a frame
  bool given_;
  bool confirmed_ = false;
  int misses_ = 0;
  int coveredFrames_ = 0;  // among those
  int fadedFrames_ = 0;    // in a row, in which the last frame fitted far better than the reference
};

/// The finest patch around a point that has enough structure and contrast, if any has.
AnchorPatch referencePatchAt(const Pyramid& frame, const Eigen::Vector2d& point);

}  // namespace affmatch::detail
