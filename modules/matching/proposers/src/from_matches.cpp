// The proposers that start from the caller's matches.
#include "geometry/local_affinity.hpp"
#include "geometry/point_grid.hpp"
#include "global_alignment.hpp"
#include "propagation/point_propagation.hpp"
#include "sources.hpp"

namespace affmatch::detail {
namespace {

constexpr double kGivenSeedScale = 6;  // shared pixels

constexpr double kRowReach = 0.04;  // of A's side: how far from a found match a given one can still join it

Match seedOf(const GivenMatch& given, const Eigen::Matrix2d& linear) {
  Match seed = seedAt(given.a, {linear, given.b - linear * given.a}, kGivenSeedScale);
  seed.kind = MatchKind::Detected;
  return seed;
}

}  // namespace

Proposal proposeCallersSeeds(const Pair& pair, const SearchState& /*state*/) { return {{pair.seeds}}; }

Proposal proposeGivenMatches(const Pair& pair, const SearchState& /*state*/) {
  const double zoom = std::sqrt(pair.b.pixels->area() / pair.a.pixels->area());
  const std::vector<GivenMatch>& given = pair.options.given;
  Proposal proposal;
  for (const Match& match :
       pair.timer.run("propagation", 0, [&] { return propagatePoints(given, zoom, pair.options.seed); })) {
    Match& seed = proposal.seeds.matches.emplace_back(seedOf(given[match.given], match.local));
    seed.region = match.region;
    seed.given = match.given;
  }
  return proposal;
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
      if (nearer && agreesLocally(given, {match.a.centre, match.b.centre}, match.local)) nearest = &match;
    });
    if (nearest == nullptr) continue;
    Match& seed = proposal.seeds.matches.emplace_back(seedOf(given, nearest->local));
    seed.region = nearest->region;
    seed.given = static_cast<int>(row);
  }
  return proposal;
}

}  // namespace affmatch::detail
