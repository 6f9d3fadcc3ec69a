#include "propagation/point_propagation.hpp"

#include <numeric>
#include <opencv2/core.hpp>

#include "geometry/local_affinity.hpp"
#include "geometry/point_grid.hpp"
#include "threads/parallel.hpp"

namespace affmatch::detail {
namespace {

constexpr std::size_t kMaxPropagated = 3000;  // the best; the model leads to the others
constexpr std::size_t kPointNeighbours = 12;  // the nearest in both images at once, as few false ones are
constexpr std::size_t kMinAgreeing = 3;       // of those

// How far a match may lie from where a neighbour's affine transform puts it, in B's pixels.
constexpr double kBaseMiss = 4;
constexpr double kAffineSlope = 0.08;      // more for each pixel between the two
constexpr double kSimilaritySlope = 0.35;  // the same under a similarity, which knows no slant

bool liesWithin(const GivenMatch& match, const GivenMatch& other, const Eigen::Matrix2d& linear, double slope) {
  const Eigen::Vector2d expected = linear * (match.a - other.a);
  return (match.b - other.b - expected).squaredNorm() < square(kBaseMiss + slope * expected.norm());
}

bool agreesLocally(const GivenMatch& match, const GivenMatch& other, const Eigen::Matrix2d& linear) {
  return liesWithin(match, other, linear, kAffineSlope);
}

struct LocalAffinity {
  Eigen::Matrix2d linear = Eigen::Matrix2d::Identity();
  std::vector<int> agreeing;
};

/// `byX` lists all matches in the order of their x in A, and `rank` is the place of the one in question.
std::vector<int> nearestTo(int rank, const std::vector<int>& byX, const std::vector<GivenMatch>& all, double zoom) {
  const GivenMatch& own = all[byX[rank]];
  std::array<std::pair<double, int>, kPointNeighbours> nearest;
  nearest.fill({INFINITY, -1});
  const auto isInReach = [&](int other) {
    if (other < 0 || other >= static_cast<int>(all.size())) return false;
    const GivenMatch& match = all[byX[other]];
    if (square(zoom * (match.a.x() - own.a.x())) >= nearest.back().first) return false;
    const double inA = (match.a - own.a).squaredNorm(), inB = (match.b - own.b).squaredNorm();
    const double distance = square(zoom) * inA + inB;
    if (distance >= nearest.back().first || std::min(inA, inB) <= square(kBaseMiss)) return true;
    std::size_t slot = kPointNeighbours - 1;
    for (; slot > 0 && nearest[slot - 1].first > distance; --slot) nearest[slot] = nearest[slot - 1];
    nearest[slot] = {distance, byX[other]};
    return true;
  };
  for (int offset = 1;; ++offset) {
    const bool left = isInReach(rank - offset), right = isInReach(rank + offset);
    if (!left && !right) break;
  }
  std::vector<int> indices;
  for (const auto& [distance, index] : nearest) {
    if (index >= 0) indices.push_back(index);
  }
  return indices;
}

/// Each neighbour proposes a similarity, and those that roughly agree with it an affine transform. The one with the
/// most inliers wins.
LocalAffinity localAffinityOf(const GivenMatch& own, const std::vector<GivenMatch>& all, const std::vector<int>& near) {
  LocalAffinity best, found;
  for (const int first : near) {
    if (4 * best.agreeing.size() >= 3 * near.size()) break;
    const Eigen::Matrix2d rough = rotationTo(all[first].b - own.b) * rotationTo(all[first].a - own.a).inverse();
    AffinityFit fit(own.a, own.b);
    fit.addPoints(own.a, own.b, 1);
    fit.addAxes(kBaseMiss * Eigen::Matrix2d::Identity(), kBaseMiss * rough, 1);
    std::size_t roughly = 0;
    for (const int i : near) {
      if (!liesWithin(all[i], own, rough, kSimilaritySlope)) continue;
      fit.addPoints(all[i].a, all[i].b, 1);
      ++roughly;
    }
    if (roughly < 2) continue;
    found.linear = fit.solve().linear;
    found.agreeing.clear();
    std::copy_if(near.begin(), near.end(), std::back_inserter(found.agreeing),
                 [&](int i) { return agreesLocally(all[i], own, found.linear); });
    if (found.agreeing.size() > best.agreeing.size() && isPlausible(found.linear)) std::swap(best, found);
  }
  return best;
}

}  // namespace

std::vector<const Match*> agreeingMatches(const std::vector<GivenMatch>& given, const std::vector<Match>& found,
                                          const Box& extentA) {
  constexpr double kRowReach = 0.04;  // of A's side: how far from a found match a given one can still join it
  const double reach = kRowReach * std::sqrt((extentA.max - extentA.min).prod());
  PointGrid grid({extentA, 1 / square(kRowReach)});
  for (const Match& match : found) grid.add(match.a.centre);
  std::vector<const Match*> agreeing;
  for (const GivenMatch& row : given) {
    const Match*& nearest = agreeing.emplace_back(nullptr);
    grid.forEachNear({row.a, reach * Eigen::Matrix2d::Identity()}, [&](int i) {
      const Match& match = found[i];
      const bool nearer = nearest == nullptr || (match.a.centre - row.a).norm() < (nearest->a.centre - row.a).norm();
      if (nearer && agreesLocally(row, {match.a.centre, match.b.centre}, match.local)) nearest = &match;
    });
  }
  return agreeing;
}

std::vector<int> bestRows(const std::vector<GivenMatch>& given, std::size_t count, std::uint64_t seed) {
  std::vector<int> rows(given.size());
  std::iota(rows.begin(), rows.end(), 0);
  cv::RNG random(seed + 1);  // rows are often sorted by position, and the best of equal ones must still cover the image
  for (std::size_t i = rows.size(); i > 1; --i) std::swap(rows[i - 1], rows[random(i)]);
  std::stable_sort(rows.begin(), rows.end(), [&](int p, int q) { return given[p].score > given[q].score; });
  rows.resize(std::min(count, rows.size()));
  return rows;
}

std::vector<Match> propagatePoints(const std::vector<GivenMatch>& given, double zoom, std::uint64_t seed) {
  const std::vector<int> rows = bestRows(given, kMaxPropagated, seed);
  std::vector<GivenMatch> best;
  best.reserve(rows.size());
  for (const int row : rows) best.push_back(given[row]);
  std::vector<LocalAffinity> around(best.size());
  std::vector<int> byX(best.size());
  std::iota(byX.begin(), byX.end(), 0);
  std::stable_sort(byX.begin(), byX.end(), [&](int p, int q) { return best[p].a.x() < best[q].a.x(); });
  parallelFor(best.size(), 32, [&](int rank) {
    around[byX[rank]] = localAffinityOf(best[byX[rank]], best, nearestTo(rank, byX, best, zoom));
  });

  std::vector<bool> taken(best.size());
  const auto take = [&](int i) {
    const bool free = !taken[i] && around[i].agreeing.size() >= kMinAgreeing;
    if (free) taken[i] = true;
    return free;
  };
  std::vector<std::vector<int>> regions;
  for (int first = 0; first < static_cast<int>(best.size()); ++first) {
    if (!take(first)) continue;
    std::vector<int>& members = regions.emplace_back(1, first);
    for (std::size_t k = 0; k < members.size(); ++k) {
      const int own = members[k];
      for (const int i : around[own].agreeing) {
        if (agreesLocally(best[own], best[i], around[i].linear) && take(i)) members.push_back(i);
      }
    }
  }
  std::stable_sort(regions.begin(), regions.end(), [](const auto& p, const auto& q) { return p.size() > q.size(); });
  std::vector<Match> matches;
  for (std::size_t region = 0; region < regions.size(); ++region) {
    for (const int i : regions[region]) {
      Match& match = matches.emplace_back(Match{{best[i].a}, {best[i].b}, around[i].linear});
      match.region = static_cast<int>(region);
      match.given = rows[i];
    }
  }
  return matches;
}

}  // namespace affmatch::detail
