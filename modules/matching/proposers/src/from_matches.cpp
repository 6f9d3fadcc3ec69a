// The proposers that start from the caller's matches.
#include <numeric>

#include "base/parallel.hpp"
#include "geometry/local_affinity.hpp"
#include "geometry/point_grid.hpp"
#include "global_alignment.hpp"
#include "sources.hpp"

namespace affmatch::detail {
namespace {

constexpr std::size_t kMaxGivenSeeds = 3000;  // the best; the others come back under the result
constexpr std::size_t kGivenNeighbours = 12;  // the nearest in both images at once, as few false ones are
constexpr std::size_t kMinAgreeing = 3;       // of those
constexpr double kGivenSeedScale = 6;         // shared pixels

/// How far a match may lie from where a neighbour's affine transform puts it, in B's pixels.
namespace miss {
constexpr double kBase = 4;
constexpr double kSlope = 0.08;       // more for each pixel between the two
constexpr double kRoughSlope = 0.35;  // the same under a similarity, which knows no slant
}  // namespace miss

constexpr double kRowReach = 0.04;  // of A's side: how far from a found match a given one can still join it

bool agrees(const GivenMatch& other, const GivenMatch& own, const Eigen::Matrix2d& linear, double slope) {
  const Eigen::Vector2d expected = linear * (other.a - own.a);
  return (other.b - own.b - expected).norm() < miss::kBase + slope * expected.norm();
}

struct Neighbourhood {
  Eigen::Matrix2d linear = Eigen::Matrix2d::Identity();
  std::vector<std::size_t> agreeing;
};

/// Each neighbour proposes a similarity, and those that roughly agree with it an affine transform. The best-kept one
/// wins.
Neighbourhood neighbourhoodOf(const GivenMatch& own, const std::vector<GivenMatch>& all, double zoom) {
  std::vector<std::pair<double, std::size_t>> near;
  for (std::size_t i = 0; i < all.size(); ++i) {
    const double inA = (all[i].a - own.a).squaredNorm(), inB = (all[i].b - own.b).squaredNorm();
    if (std::min(inA, inB) > square(miss::kBase)) near.emplace_back(square(zoom) * inA + inB, i);
  }
  const auto last = near.begin() + static_cast<std::ptrdiff_t>(std::min(kGivenNeighbours, near.size()));
  std::partial_sort(near.begin(), last, near.end());
  near.erase(last, near.end());
  Neighbourhood best;
  for (const auto& [distance, first] : near) {
    const Eigen::Matrix2d rough = rotationTo(all[first].b - own.b) * rotationTo(all[first].a - own.a).inverse();
    AffinityFit fit(own.a, own.b);
    fit.addPoints(own.a, own.b, 1);
    fit.addAxes(miss::kBase * Eigen::Matrix2d::Identity(), miss::kBase * rough, 1);
    for (const auto& [unused, i] : near) {
      if (agrees(all[i], own, rough, miss::kRoughSlope)) fit.addPoints(all[i].a, all[i].b, 1);
    }
    Neighbourhood found{fit.solve().linear, {}};
    for (const auto& [unused, i] : near) {
      if (agrees(all[i], own, found.linear, miss::kSlope)) found.agreeing.push_back(i);
    }
    if (found.agreeing.size() > best.agreeing.size() && isPlausible(found.linear)) best = std::move(found);
  }
  return best;
}

Match seedOf(const GivenMatch& given, const Eigen::Matrix2d& linear) {
  Match seed = seedAt(given.a, {linear, given.b - linear * given.a}, kGivenSeedScale);
  seed.kind = MatchKind::Detected;
  return seed;
}

/// Matches that agree with each other's affine transforms form a region. The largest comes first.
std::vector<Match> regionsOf(const std::vector<GivenMatch>& given, double zoom) {
  std::vector<Neighbourhood> around(given.size());
  parallelFor(given.size(), 32, [&](std::size_t i) { around[i] = neighbourhoodOf(given[i], given, zoom); });
  std::vector<Match> seeds;
  std::vector<bool> taken(given.size());
  const auto take = [&](std::size_t i) {
    const bool free = !taken[i] && around[i].agreeing.size() >= kMinAgreeing;
    return taken[i] = taken[i] || free, free;
  };
  for (std::size_t first = 0; first < given.size(); ++first) {
    std::vector<std::size_t> members(take(first) ? 1 : 0, first);
    for (std::size_t k = 0; k < members.size(); ++k) {
      const std::size_t own = members[k];
      seeds.push_back(seedOf(given[own], around[own].linear));
      seeds.back().region = static_cast<int>(first);
      seeds.back().given = static_cast<int>(own);
      for (const std::size_t i : around[own].agreeing) {
        if (agrees(given[own], given[i], around[i].linear, miss::kSlope) && take(i)) members.push_back(i);
      }
    }
  }
  renumberRegions(seeds);
  return seeds;
}

}  // namespace

Proposal proposeCallersSeeds(const Pair& pair, const SearchState& /*state*/) { return {{pair.seeds}}; }

Proposal proposeGivenMatches(const Pair& pair, const SearchState& /*state*/) {
  std::vector<GivenMatch> given = pair.options.given;
  cv::RNG random(1);  // rows are often sorted by place, and the best of equal ones must still cover the image
  for (std::size_t i = given.size(); i > 1; --i) std::swap(given[i - 1], given[random(i)]);
  std::stable_sort(given.begin(), given.end(), [](const auto& p, const auto& q) { return p.score > q.score; });
  given.resize(std::min(given.size(), kMaxGivenSeeds));
  const double zoom = std::sqrt(pair.b.pixels->area() / pair.a.pixels->area());
  return pair.timer.run("propagation", 0, [&] { return Proposal{{regionsOf(given, zoom)}}; });
}

Proposal proposeGivenRows(const Pair& pair, const SearchState& state) {
  const std::vector<VerifiedMatch>& found = state.regionSet.matches;
  const double reach = kRowReach * std::sqrt(areaOf(extentOf(pair.a)));
  PointGrid grid({extentOf(pair.a), 1 / square(kRowReach)});
  for (const VerifiedMatch& one : found) grid.add(one.match.a.centre);
  Proposal proposal{{{}, false, Growth::Adopt, state.model}};
  for (std::size_t row = 0; row < pair.options.given.size(); ++row) {
    const GivenMatch& given = pair.options.given[row];
    const Match* nearest = nullptr;
    grid.forEachNear({given.a, reach * Eigen::Matrix2d::Identity()}, [&](int i) {
      const Match& match = found[i].match;
      const bool nearer =
          nearest == nullptr || (match.a.centre - given.a).norm() < (nearest->a.centre - given.a).norm();
      if (nearer && agrees(given, {match.a.centre, match.b.centre}, match.local, miss::kSlope)) nearest = &match;
    });
    if (nearest == nullptr) continue;
    Match& seed = proposal.seeds.matches.emplace_back(seedOf(given, nearest->local));
    seed.region = nearest->region;
    seed.given = static_cast<int>(row);
  }
  return proposal;
}

}  // namespace affmatch::detail
