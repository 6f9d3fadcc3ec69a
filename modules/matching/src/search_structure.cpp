// The steps for images that do not look alike. Their seeds go before the witness of structure.
#include "features/dense_features.hpp"
#include "features/descriptor_symmetries.hpp"
#include "imaging/global_search.hpp"
#include "lock_on.hpp"
#include "search.hpp"

namespace affmatch::detail {
namespace {

constexpr int kSeedRegions = 30;  // of each step; the best
constexpr std::size_t kSimilarities = 10;
constexpr std::size_t kFollowedLocks = 3;
constexpr double kFirstSide = 100;  // samples across the common part
constexpr std::array<double, 2> kLaterSides{140, 220};
constexpr std::array<double, 2> kOffPlaneSides{150, 75};
constexpr int kDenseNeighbours = 3;

/// Grey values are the more exact witness. Where they have matched much, structure would add nothing.
bool needsStructure(const PairState& pair) {
  return canSearchPixels(pair) && 2 * pair.plain.matches.size() < pair.limits.ampleRegion;
}

std::vector<Match> bestRegions(std::vector<Match> matches) {
  const auto isLate = [](const Match& m) { return m.region < 0 || m.region >= kSeedRegions; };
  matches.erase(std::remove_if(matches.begin(), matches.end(), isLate), matches.end());
  return matches;
}

/// Each of A's features with its nearest in B, if that has it among its own nearest. Only those features are kept.
std::vector<Candidate> keepMutual(std::array<Features, 2>& features) {
  const auto& [a, b] = features;
  const NearestNeighbours nearest = findNearestNeighbours(a.descriptors, b.descriptors, kDenseNeighbours);
  std::vector<std::tuple<std::int32_t, int, int>> mutual;
  for (int i = 0; i < static_cast<int>(a.frames.size()) && !b.frames.empty(); ++i) {
    const Neighbour& best = nearest.ofA[i][0];
    if (nearest.ofB[best.index][1].distance >= best.distance) mutual.emplace_back(best.distance, i, best.index);
  }
  std::sort(mutual.begin(), mutual.end());
  std::array<Features, 2> kept;
  std::vector<Candidate> candidates;
  for (const auto& [distance, i, j] : mutual) {
    const auto rank = static_cast<int>(candidates.size());
    candidates.push_back({rank, rank, 0.9F + 0.1F * static_cast<float>(rank) / static_cast<float>(mutual.size())});
    kept[0].frames.push_back(a.frames[i]);
    kept[1].frames.push_back(b.frames[j]);
  }
  features = kept;
  return candidates;
}

}  // namespace

void searchSignBlind(PairState& pair) {
  if (!needsStructure(pair)) return;
  std::vector<Match> seeds = bestRegions(pair.propagated);
  if (hasOurDescriptors(pair.a) && hasOurDescriptors(pair.b)) {
    const Features a = signBlindFeatures(pair.a, false), b = signBlindFeatures(pair.b, true);
    const auto candidates = pair.timer.run("candidates", 0.65, [&] { return findCandidates(a, b, pair.options); });
    std::vector<Match> blind = bestRegions(pair.propagate(a, b, candidates));
    for (Match& match : blind) match.featureB %= static_cast<int>(pair.b.frames.size());
    appendRegions(seeds, blind);
    seeds = blind;
  }
  pair.judge(Witness::Structure, seeds);
}

void searchSimilarities(PairState& pair) {
  if (!needsStructure(pair)) return;
  const PreparedImage &a = *pair.a.pixels, &b = *pair.b.pixels;
  const std::vector<Match> seeds = pair.timer.run("global", 0.7, [&] {
    std::vector<Lock> locks;
    for (const Affinity& map : likelySimilarities(a.structure(), b.structure(), kSimilarities))
      locks.push_back(lockOn(a, b, toHomography(map), kFirstSide));
    std::stable_sort(locks.begin(), locks.end(), [](const Lock& p, const Lock& q) { return p.score > q.score; });
    std::vector<Match> found;
    for (std::size_t i = 0; i < std::min(kFollowedLocks, locks.size()) && locks[i].score > kMinLockScore; ++i) {
      for (const double side : kLaterSides) {
        const Lock finer = lockOn(a, b, locks[i].homography, side);
        if (finer.score > kMinLockScore) locks[i] = finer;
      }
      appendRegions(locks[i].seeds, found);
    }
    return found;
  });
  pair.judge(Witness::Structure, seeds);
}

void searchOffPlane(PairState& pair) {
  const std::vector<Match> leading = pair.leadingRegion();
  if (!needsStructure(pair) || leading.empty()) return;
  const Eigen::Matrix3d plane = toHomography(summariseRegions(leading)[0].affinity);
  std::vector<Match> seeds;
  for (const double side : kOffPlaneSides)
    appendRegions(
        pair.timer.run("global", 0.8, [&] { return straySeeds(*pair.a.pixels, *pair.b.pixels, plane, side); }), seeds);
  pair.judge(Witness::Structure, seeds);
}

void searchDenseFeatures(PairState& pair) {
  if (!needsStructure(pair)) return;
  auto features = pair.timer.run("dense", 0.75, [&] { return denseFeatures(*pair.a.pixels, *pair.b.pixels); });
  const auto candidates = pair.timer.run("candidates", 0, [&] { return keepMutual(features); });
  std::vector<Match> seeds = bestRegions(pair.propagate(features[0], features[1], candidates));
  for (Match& seed : seeds) {
    seed.kind = MatchKind::Guided;
    seed.featureA = seed.featureB = -1;
  }
  pair.judge(Witness::Structure, seeds);
}

}  // namespace affmatch::detail
