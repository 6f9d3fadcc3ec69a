#include "plain_plane.hpp"

#include "fixed_content.hpp"
#include "mirror.hpp"

namespace affmatch::detail {
namespace {

constexpr float kDistinct = 0.75F;          // a candidate's distrust
constexpr int kMinDistinctCandidates = 15;  // a pattern that repeats has none
constexpr double kMinCover = 0.2;           // of the sites
constexpr double kMinLeadingShare = 0.9;    // of the matches

bool mayTry(const Features& a, const Features& b, const MatchOptions& options) {
  const bool plane = options.model == Model::Homography || options.model == Model::Affine;
  const bool allStages = options.align && options.guidedMatches && options.rematchUnderModel && options.competeRegions;
  const bool usualFeatures = options.detection.maxRegions == 0 && options.detection.keypointDetectors.empty() &&
                             options.detection.detectors == DetectOptions().detectors;
  return plane && allStages && usualFeatures && options.preset < Preset::Thorough && !options.multiInstance &&
         !options.guess && hasPixels(a) && hasPixels(b);
}

}  // namespace

std::unique_ptr<PairState> findPlainPlane(const Features& a, const Features& b, const MatchOptions& options,
                                          StageTimer& timer) {
  if (!mayTry(a, b, options)) return nullptr;
  MatchOptions quick = options;
  quick.preset = Preset::Realtime;
  const auto [inA, inB] = timer.run("features", 0.1, [&] { return withFeatures(a, b, quick); });
  PairState sparse(inA, inB, quick, timer);
  const std::vector<Candidate> candidates = sparse.pool().candidates();
  if (std::count_if(candidates.begin(), candidates.end(), [](const Candidate& c) { return c.distrust < kDistinct; }) <
      kMinDistinctCandidates)
    return nullptr;
  sparse.matchCandidates();
  const auto leading = static_cast<double>(sparse.leadingRegion().size());
  const bool plain = leading > kMinCover * static_cast<double>(sparse.plain.sites) &&
                     leading > kMinLeadingShare * static_cast<double>(sparse.matches.size());
  if (!plain || !sparse.isTrusted() || sparse.isTied() || mayHaveFixedContent(sparse) || betterAsMirrorImage(sparse))
    return nullptr;
  sparse.complete();
  auto pair = std::make_unique<PairState>(sparse.a, sparse.b, options, timer);
  pair->matches = sparse.matches;
  pair->propagated = sparse.propagated;
  pair->sparse = true;
  return pair;
}

}  // namespace affmatch::detail
