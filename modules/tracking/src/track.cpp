#include "track.hpp"

#include <Eigen/LU>

#include "base/numeric.hpp"
#include "imaging/point_search.hpp"

namespace affmatch::detail {
namespace {

double unexplainedShare(const Alignment& found) { return 1 - square(found.correlation); }

/// Whether the patch has been zoomed or foreshortened so much that the two frames show different detail.
bool isOutOfScale(const Eigen::Matrix2d& linear) {
  constexpr double kMinZoom = 0.6;
  constexpr double kMaxZoom = 2;
  const double most = std::sqrt(dominantAxis(linear.transpose() * linear).value);
  return most > kMaxZoom || linear.determinant() / most < kMinZoom;
}

}  // namespace

UsualResidual::UsualResidual(const std::vector<std::optional<Alignment>>& alignments) {
  std::vector<double> shares, variances;
  for (const std::optional<Alignment>& found : alignments) {
    if (!found) continue;
    shares.push_back(unexplainedShare(*found));
    variances.push_back(shares.back() * found->variance);
  }
  if (!shares.empty()) std::tie(share_, variance_) = std::pair(medianOf(shares), medianOf(variances));
}

double UsualResidual::excessOf(const Alignment& found) const {
  constexpr double kAlwaysAllowed = 0.02;  // of a patch's variance
  constexpr double kTimesUsual = 4;
  return unexplainedShare(found) / (kAlwaysAllowed + kTimesUsual * std::max(share_, variance_ / found.variance));
}

AnchorPatch referencePatchAt(const Pyramid& frame, const Eigen::Vector2d& point) {
  constexpr double kSharpSteps = 5;       // in a coarse step; the frames of a large video have little finer detail
  constexpr double kMinDeviation = 0.02;  // of the grey range; a fainter patch drowns in a video's noise
  const Eigen::Matrix2d steps = std::max(1.0, coarseStepOf(frame) / kSharpSteps) * Eigen::Matrix2d::Identity();
  std::optional<AnchorPatch> faint;
  for (const double factor : {1, 2, 4}) {
    AnchorPatch patch(frame, {point, factor * steps});
    const std::optional<Alignment> own = alignPatch(patch, frame, {point, Eigen::Matrix2d::Identity()});
    if (own && (faint || own->variance > square(kMinDeviation))) return patch;
    if (own) faint = patch;
  }
  return faint.value_or(AnchorPatch(frame, {point, steps}));
}

Track::Track(std::int64_t id, const Pyramid& frame, const Eigen::Vector2d& point, bool given)
    : point_{id, point}, reference_(referencePatchAt(frame, point)), atReference_(point_), given_(given) {}

Affinity Track::predicted(const Affinity& motion) const { return {motion.linear, motion.offset + ownVelocity_}; }

std::optional<Alignment> Track::align(const PreparedImage& frame, const Affinity& motion) const {
  constexpr double kMaxShapeChange =
      0.25;  // from the predicted; a patch deforms so much only to fit blur or an occluder
  const Eigen::Matrix2d predicted = motion.linear * fromReference_;
  std::optional<Alignment> found = alignPatch(reference_, frame.pyramid(), {motion(point_.position), predicted});
  if (!found || !isConvincing(found) || !frame.contains(found->placement.point)) return std::nullopt;
  const double shapeChange = (predicted.inverse() * found->placement.linear - Eigen::Matrix2d::Identity()).norm();
  return shapeChange < kMaxShapeChange ? found : std::nullopt;
}

void Track::advance(const Alignment& found, const Affinity& dominant, const Pyramid& last, const Pyramid& frame) {
  constexpr double kWidening = 1.5;  // of the covariance; as the patch is warped, the two frames' blurs differ
  const bool renews = needsNewReference(found, last, frame);
  const auto& [position, linear] = found.placement;
  if (misses_ == 0) ownVelocity_ = (ownVelocity_ + position - dominant(point_.position)) / 2;  // smoothed
  fromReference_ = linear;
  point_ = {point_.id, position, linear * atReference_.local,
            kWidening * found.covariance + linear * atReference_.covariance * linear.transpose()};
  confirmed_ = true;
  misses_ = coveredFrames_ = 0;
  if (!renews) return;
  reference_ = referencePatchAt(frame, position);
  atReference_ = point_;
  fromReference_.setIdentity();
  fadedFrames_ = 0;
}

bool Track::miss(const Affinity& dominant, const Pyramid& frame) {
  constexpr int kMaxMisses = 30;
  constexpr int kMaxCoveredFrames = 2;  // noise may hide it for so long
  constexpr double kMinVisibleCorrelation = 0.5;
  point_.position = predicted(dominant)(point_.position);
  fromReference_ = dominant.linear * fromReference_;
  if (coreCorrelationAt(reference_, frame, {point_.position, fromReference_}) < kMinVisibleCorrelation)
    ++coveredFrames_;
  return ++misses_ <= kMaxMisses && coveredFrames_ <= kMaxCoveredFrames;
}

bool Track::needsNewReference(const Alignment& found, const Pyramid& last, const Pyramid& frame) {
  constexpr double kFadedCorrelation = 0.9;
  constexpr int kMaxFadedFrames = 5;  // a passing blur must not become the reference
  if (isOutOfScale(found.placement.linear)) return true;
  // Noise lowers the correlation with the last frame as much, and a new reference would not help.
  std::optional<Alignment> recent;
  if (found.correlation < kFadedCorrelation && misses_ == 0) {
    recent = alignPatches(last, frame, point_.position, {found.placement.point, Eigen::Matrix2d::Identity()},
                          reference_.frame.axes(0, 0));
  }
  fadedFrames_ = recent && !fitsAsWell(found, *recent) ? fadedFrames_ + 1 : 0;
  return fadedFrames_ >= kMaxFadedFrames;
}

}  // namespace affmatch::detail
