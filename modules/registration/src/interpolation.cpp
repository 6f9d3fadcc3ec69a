#include "interpolation.hpp"

#include "geometry/point_grid.hpp"
#include "matching/local_predictor.hpp"
#include "threads/parallel.hpp"

namespace affmatch::detail {
namespace {

constexpr std::size_t kNeighbours = 18;
constexpr std::size_t kLooseNeighbours = 36;  // of matches on structure, which need more to average their noise out
constexpr double kMatchesPerCell = 4;
// In shared pixels.
constexpr double kSameSurface = 1;
constexpr double kSameSurfaceSlope = 0.12;  // more for each pixel between two matches
constexpr double kDeviationsOfSurface = 3;
constexpr double kAxesLength = 2;  // a match's own affine transform counts as points so far from it
constexpr double kBaseVariance = 0.02;

using Neighbours = std::vector<std::pair<double, int>>;  // squared distances, and indices

void findNearest(const PointGrid& grid, const std::vector<Match>& matches, const Eigen::Vector2d& point, double radius,
                 double reach, std::size_t count, Neighbours& found) {
  for (;; radius *= 1.6) {
    found.clear();
    grid.forEachNear({point, radius * Eigen::Matrix2d::Identity()}, [&](int i) {
      const double squared = (matches[i].a.centre - point).squaredNorm();
      if (squared < square(radius)) found.emplace_back(squared, i);
    });
    if (found.size() >= count || radius > (found.empty() ? 1 : 2) * reach) break;
  }
  const auto last = found.begin() + static_cast<std::ptrdiff_t>(std::min(count, found.size()));
  std::partial_sort(found.begin(), last, found.end());
  found.erase(last, found.end());
}

LocalMap fitAround(const Eigen::Vector2d& point, const std::vector<Match>& matches, const Neighbours& near) {
  const Match& nearest = matches[near[0].second];
  const SharedPixels shared(nearest.local);
  const auto varianceOf = [&](const Match& m) {
    return (shared.fromB * m.covariance * shared.fromB.transpose()).trace() / 2;
  };
  const double softening = near.back().first / 4 + 1;
  LocalPredictor predictor(point, nearest, Eigen::Matrix2d::Identity() / std::sqrt(softening));
  for (const auto& [squared, index] : near) {
    const Match& match = matches[index];
    const Eigen::Vector2d offset = match.a.centre - nearest.a.centre;
    const Eigen::Vector2d miss = match.b.centre - nearest.b.centre - (match.local + nearest.local) / 2 * offset;
    const double variance = varianceOf(match);
    const double allowed = kSameSurface + kSameSurfaceSlope * (shared.fromA * offset).norm() +
                           kDeviationsOfSurface * std::sqrt(variance + varianceOf(nearest));
    if ((shared.fromB * miss).squaredNorm() > square(allowed)) continue;
    predictor.add(match, match.local, kAxesLength, 1 / (kBaseVariance + variance));
  }
  const Affinity map = predictor.predict();
  return {map(point).cast<float>(), map.linear.cast<float>()};
}

}  // namespace

void interpolateMatches(const std::vector<Match>& matches, double reach, AffineLattice& lattice) {
  const cv::Size size = lattice.size();
  const Box extent{{0, 0}, lattice.spacing() * Eigen::Vector2d(size.width, size.height)};
  const GridLayout layout(extent, static_cast<double>(matches.size()) / kMatchesPerCell);
  PointGrid grid(layout);
  for (const Match& match : matches) grid.add(match.a.centre);
  const auto loose =
      std::count_if(matches.begin(), matches.end(), [](const Match& m) { return m.witness != Witness::Grey; });
  const std::size_t count = 2 * static_cast<std::size_t>(loose) > matches.size() ? kLooseNeighbours : kNeighbours;
  parallelFor(size.height, 2, [&](int y) {
    Neighbours near;
    for (int x = 0; x < size.width; ++x) {
      const Eigen::Vector2d point = lattice.spacing() * Eigen::Vector2d(x, y);
      const double radius = x == 0         ? layout.cellSize()
                            : near.empty() ? reach + 1
                                           : std::sqrt(near.back().first) + lattice.spacing();
      findNearest(grid, matches, point, radius, reach, count, near);
      if (!near.empty() && near[0].first < square(reach)) lattice(y, x) = fitAround(point, matches, near);
    }
  });
}

}  // namespace affmatch::detail
