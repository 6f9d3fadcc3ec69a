#include "matching/small_motion.hpp"

#include <map>

#include "geometry/local_affinity.hpp"
#include "geometry/point_grid.hpp"
#include "imaging/point_search.hpp"
#include "models/two_view_geometry.hpp"
#include "threads/parallel.hpp"

namespace affmatch::detail {
namespace {

constexpr double kProbeCells = 30;
constexpr int kMaxMotions = 3;
constexpr std::size_t kMinAffineProbes = 6;  // fewer give a translation
constexpr double kProbeSeedScale = 3;        // samples

struct Probe {
  Eigen::Vector2d point;
  std::optional<FoundPoint> found = std::nullopt;
};

/// In each cell, the point nearest to its middle.
std::vector<Probe> spreadProbes(const std::vector<Eigen::Vector2d>& points, cv::Size size) {
  const GridLayout layout({{0, 0}, {size.width, size.height}}, kProbeCells);
  const Eigen::Array2d cell(1.0 * size.width / layout.columns(), 1.0 * size.height / layout.rows());
  std::map<std::pair<int, int>, std::pair<double, Eigen::Vector2d>> nearest;
  for (const Eigen::Vector2d& point : points) {
    const Eigen::Array2d place = point.array() / cell, corner = place.floor();
    const std::pair own((place - corner - 0.5).square().sum(), point);
    auto& holder = nearest.try_emplace({cvRound(corner.y()), cvRound(corner.x())}, own).first->second;
    if (own.first < holder.first) holder = own;
  }
  std::vector<Probe> probes;
  probes.reserve(nearest.size());
  for (const auto& [index, holder] : nearest) probes.push_back({holder.second});
  return probes;
}

/// The affine motions that groups of probes agree on, the largest group's first.
std::vector<Affinity> motionsOf(const std::vector<Probe>& probes, const Affinity& guess, double step) {
  Points rest;
  for (const Probe& probe : probes) {
    if (probe.found) rest.push_back({probe.point, probe.found->alignment.placement.point, guess.linear});
  }
  std::vector<Affinity> motions;
  while (!rest.empty() && motions.size() < kMaxMotions) {
    Affinity motion{guess.linear, rest[0].b - guess.linear * rest[0].a};
    const auto fit =
        rest.size() < kMinAffineProbes ? std::nullopt : estimateTwoViewGeometry(rest, {Model::Affine, step}).fit;
    if (fit && isPlausible(fit->model.matrix.topLeftCorner<2, 2>())) motion = linearised(fit->model.matrix, {0, 0});
    motions.push_back(motion);
    const auto follows = [&](const Correspondence& one) { return (motion(one.a) - one.b).norm() < 2 * step; };
    rest.erase(std::remove_if(rest.begin(), rest.end(), follows), rest.end());
  }
  return motions;
}

/// Each probe's place under a motion, where that fits it about as well as its own.
struct MotionFit {
  Affinity motion;
  std::vector<std::optional<Alignment>> places = {};
  int count = 0;
  double travel = 0;  ///< The mean, from the guess.

  /// A probe or two may leave the view under one motion and not the other.
  bool beats(const MotionFit& other) const {
    constexpr int kMargin = 2;
    return std::abs(count - other.count) > std::min(kMargin, other.count / 2) ? count > other.count
                                                                              : travel < other.travel;
  }
};

MotionFit fitOf(const Affinity& motion, const Pyramid& a, const Pyramid& b, const std::vector<Probe>& probes,
                const Affinity& guess) {
  const double step = coarseStepOf(a);
  MotionFit fit{motion};
  for (const auto& [point, found] : probes) {
    const auto follows = [&motion, step, at = point](const Alignment& one) {
      return (one.placement.point - motion(at)).norm() < 2 * step;
    };
    std::optional<Alignment> place = found && follows(found->alignment)
                                         ? found->alignment
                                         : alignCoarseToFine(a, b, point, {motion(point), motion.linear}, step);
    if (place && (!follows(*place) || (found && !fitsAsWell(*place, found->alignment)))) place.reset();
    fit.places.push_back(place);
    fit.count += place ? 1 : 0;
    fit.travel += (motion(point) - guess(point)).norm() / static_cast<double>(probes.size());
  }
  return fit;
}

Match seedOfProbe(const Eigen::Vector2d& point, const Alignment& found, int region) {
  const auto& [there, linear] = found.placement;
  const Eigen::Matrix2d axes = kProbeSeedScale * found.step * SharedPixels(linear).inA;
  return {{point, axes}, {there, linear * axes}, linear, 1, 0, region, MatchKind::Guided};
}

}  // namespace

SmallMotion findSmallMotion(const Pyramid& a, const Pyramid& b, const std::vector<Eigen::Vector2d>& points,
                            const Affinity& guess) {
  const double step = coarseStepOf(a);
  std::vector<Probe> probes = spreadProbes(points, a.image().size());
  parallelFor(probes.size(), 2, [&](std::size_t i) {
    probes[i].found = searchPoint(a, b, probes[i].point, {guess(probes[i].point), guess.linear}, step);
  });
  std::optional<MotionFit> best;
  for (const Affinity& motion : motionsOf(probes, guess, step)) {
    MotionFit fit = fitOf(motion, a, b, probes, guess);
    if (!best || fit.beats(*best)) best = std::move(fit);
  }
  if (!best) return {guess, {}};

  SmallMotion result{best->motion, {}};
  std::vector<Match> others;
  int tiedSurplus = 0;
  for (std::size_t i = 0; i < probes.size(); ++i) {
    const auto& [point, found] = probes[i];
    const std::optional<Alignment>& place = best->places[i];
    if (place) result.seeds.push_back(seedOfProbe(point, *place, 0));
    if (!place && found) others.push_back(seedOfProbe(point, found->alignment, static_cast<int>(others.size()) + 1));
    if (place && found) tiedSurplus += found->tied ? 1 : -1;
  }
  result.seeds.insert(result.seeds.end(), others.begin(), others.end());
  result.foundShare = static_cast<double>(result.seeds.size()) / static_cast<double>(probes.size());
  result.tied = tiedSurplus > 0;
  return result;
}

}  // namespace affmatch::detail
