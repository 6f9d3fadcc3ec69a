// The proposers that start from the caller's matches.
#include "geometry/local_affinity.hpp"
#include "global_alignment.hpp"
#include "propagation/point_propagation.hpp"
#include "sources.hpp"

namespace affmatch::detail {
namespace {

constexpr double kGivenSeedScale = 6;  // shared pixels

Match seedOf(const GivenMatch& given, const Eigen::Matrix2d& linear) {
  Match seed = seedAt(given.a, {linear, given.b - linear * given.a}, kGivenSeedScale);
  seed.kind = MatchKind::Detected;
  return seed;
}

}  // namespace

Proposal proposeCallersSeeds(const Pair& pair, const SearchState& /*state*/, StageTimer& /*timer*/) {
  return {{pair.seeds}};
}

Proposal proposeGivenMatches(const Pair& pair, const SearchState& /*state*/, StageTimer& timer) {
  const double zoom = std::sqrt(pair.b.pixels->area() / pair.a.pixels->area());
  const std::vector<GivenMatch>& given = pair.options.given;
  Proposal proposal;
  for (const Match& match :
       timer.run("propagation", 0, [&] { return propagatePoints(given, zoom, pair.options.seed); })) {
    Match& seed = proposal.seeds.matches.emplace_back(seedOf(given[match.given], match.local));
    seed.region = match.region;
    seed.given = match.given;
  }
  return proposal;
}

std::vector<Match> seedsOfGivenRows(const Pair& pair, const std::vector<Match>& found) {
  const std::vector<const Match*> agreeing = agreeingMatches(pair.options.given, found, extentOf(pair.a));
  std::vector<Match> seeds;
  for (std::size_t row = 0; row < agreeing.size(); ++row) {
    const Match* const nearest = agreeing[row];
    if (nearest == nullptr) continue;
    Match& seed = seeds.emplace_back(seedOf(pair.options.given[row], nearest->local));
    seed.region = nearest->region;
    seed.given = static_cast<int>(row);
  }
  return seeds;
}

}  // namespace affmatch::detail
