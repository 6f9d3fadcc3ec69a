#include "pair/pair.hpp"

#include <stdexcept>

#include "affmatch/matching/match.hpp"
#include "geometry/point_grid.hpp"
#include "pair/ablation.hpp"
#include "pair/constraint.hpp"
#include "threads/parallel.hpp"

namespace affmatch::detail {

Budget budgetOf(Preset preset) {
  switch (preset) {
    case Preset::Realtime:
      return {0.15, 2, 560, 0.05};
    case Preset::Fast:
      return {0.5, 3, 2500, 0.05};
    case Preset::Thorough:
      return {1.3, 4, 24000, 0.12};
    default:
      return {};
  }
}

bool Pair::allows(const Eigen::Vector2d& inA, const Eigen::Vector2d& inB) const {
  constexpr double kSeedError = 3;  // pixels
  if (knownMotion && follows(*knownMotion, inA, inB)) return false;
  return !options.guess || options.guessError == 0 ||
         (projected(inA, *options.guess) - inB).norm() <= options.guessError + kSeedError;
}

bool Pair::allows(const Match& seed) const {
  constexpr double kShapeError = 0.35;  // relative, of a seed's affine transform
  if (!allows(seed.a.centre, seed.b.centre)) return false;
  if (anyShape || !keepsShapes(options.model)) return true;
  const Eigen::Matrix2d allowed = nearestAllowed(options.model, seed.local);
  return (seed.local - allowed).norm() < kShapeError * allowed.norm() || !isEnabled("shape prior");
}

std::array<Features, 2> withFeatures(const Features& a, const Features& b, const MatchOptions& options) {
  const auto detect = [&](std::size_t side) {
    const Features& image = side == 0 ? a : b;
    const bool bare = image.frames.empty() && image.pixels;
    return bare ? detectIn(image.pixels, detectionOptions(options, image.imageSize)) : image;
  };
  // A caller's detector need not bear two threads at once.
  return options.detection.keypointDetectors.empty() ? forBoth(detect) : std::array{detect(0), detect(1)};
}

void requireMatchable(const Features& features, bool needDescriptors) {
  validate(features);
  if (features.frames.empty()) return;
  if (!features.oriented) throw std::invalid_argument("the features have no orientations; withImage adds them");
  if (needDescriptors && features.descriptors.empty())
    throw std::invalid_argument("the features have no descriptors; withImage adds them");
}

Box extentOf(const Features& features) {
  if (features.imageSize.empty()) return boxAround(features.frames);
  return {{0, 0}, {features.imageSize.width, features.imageSize.height}};
}

}  // namespace affmatch::detail
