// When each proposer applies, and the order in which they are asked.
#include "features/descriptor_symmetries.hpp"
#include "pair/segments.hpp"
#include "sources.hpp"

namespace affmatch::detail {
namespace {

constexpr double kMaxTemplateShare = 0.06;   // of the other image's area
constexpr double kSlant = 2.5;               // t + 1 / t, for a tilt t of 2
constexpr double kPhotometricShare = 0.045;  // of the grid points; with more such matches, orientations add nothing
constexpr double kSettledSignificance = 2;
constexpr double kWorthwhileGrowth = 1.1;  // of the matches, for another cover

bool hasPlayed(const SearchState& state, const char* name) {
  return std::count(state.played.begin(), state.played.end(), name) > 0;
}

bool hasBothImages(const Pair& pair) { return pair.primaryVerifier() == Witness::Grey; }

/// Seeds that no detector has found are guided matches.
bool mayGuide(const Pair& pair) { return hasBothImages(pair) && pair.options.guidedMatches; }

bool maySearchFurther(const Pair& pair) {
  return pair.options.simulateViews && pair.options.preset != Preset::Realtime && hasBothImages(pair) &&
         !pair.givenOnly();
}

/// Whether the regions are beyond doubt, however small. The model will lead to the rest more cheaply than a search.
bool isSettled(const Pair& pair, const SearchState& state) {
  const RegionSet& found = state.regionSet;
  return pair.model() != Model::None && pair.options.preset != Preset::Thorough && !isTied(found) &&
         !state.poseInDoubt && evidenceOf(pair, found) > kFullEvidence &&
         significanceOf(pair, found) > kSettledSignificance;
}

bool hasSeeds(const Pair& pair, const SearchState& /*state*/) { return !pair.seeds.empty(); }

bool hasGiven(const Pair& pair, const SearchState& /*state*/) {
  return !pair.options.given.empty() && hasBothImages(pair);
}

bool followsGiven(const Pair& /*pair*/, const SearchState& state) {
  return !state.lastSeeds.empty() && state.played.back() == "given";
}

bool hasGuess(const Pair& pair, const SearchState& /*state*/) { return pair.options.guess && mayGuide(pair); }

bool hasCloseGuess(const Pair& pair, const SearchState& state) {
  return hasGuess(pair, state) && pair.options.preset == Preset::Realtime;
}

bool followsGuess(const Pair& /*pair*/, const SearchState& state) {
  return !state.lastSeeds.empty() && state.played.back() == "guess";
}

bool hasGuessForFeatures(const Pair& pair, const SearchState& /*state*/) {
  return pair.options.guess && !mayGuide(pair) && !pair.givenOnly();
}

bool isTranslation(const Pair& pair, const SearchState& /*state*/) {
  return pair.model() == Model::Translation && mayGuide(pair);
}

/// It needs a model to lead to the other matches, unless the deadline has left no time for all features.
bool allowsCoarsePass(const Pair& pair, const SearchState& state) {
  const MatchOptions& options = pair.options;
  const bool usualFeatures = pair.a.frames.empty() && pair.b.frames.empty() && options.detection.maxRegions == 0 &&
                             options.detection.keypointDetectors.empty() &&
                             options.detection.detectors == DetectOptions().detectors;
  const bool wanted = (pair.model() != Model::None && options.preset < Preset::Thorough) || pair.deadline.wasCutShort();
  return wanted && usualFeatures && mayGuide(pair) && options.rematchUnderModel && options.competeRegions &&
         !state.pool.search && state.regionSet.matches.empty();
}

bool continuesCascade(const Pair& pair, const SearchState& state) {
  return state.pool.detectors[0] && pair.options.preset == Preset::Default;
}

bool allowsFeatures(const Pair& pair, const SearchState& /*state*/) { return !pair.givenOnly(); }

bool isTemplate(const Pair& pair, const SearchState& /*state*/) {
  if (!maySearchFurther(pair) || !mayGuide(pair)) return false;
  const double ratio = pair.a.pixels->area() / pair.b.pixels->area();
  return std::min(ratio, 1 / ratio) <= kMaxTemplateShare;
}

bool isRotatedTemplate(const Pair& pair, const SearchState& state) {
  return isTemplate(pair, state) && pair.model() != Model::Translation;
}

bool mayBeMultimodal(const Pair& pair, const SearchState& state) {
  return maySearchFurther(pair) && !state.poseInDoubt &&
         static_cast<double>(state.regionSet.primary.matches.size()) < kPhotometricShare * pair.budget().gridPoints;
}

bool allowsContrastInvariant(const Pair& pair, const SearchState& state) {
  return mayBeMultimodal(pair, state) && !state.pool.own[0].frames.empty() && !state.pool.own[1].frames.empty();
}

bool allowsWholeImages(const Pair& pair, const SearchState& state) {
  return mayBeMultimodal(pair, state) && mayGuide(pair) && !isSettled(pair, state);
}

bool isSlanted(const std::vector<VerifiedMatch>& matches) {
  if (matches.empty()) return false;
  const Eigen::Matrix2d linear = summariseRegions(largestRegion(matches))[0].affinity.linear;
  return linear.squaredNorm() > kSlant * linear.determinant();
}

/// A plane that shows no slant is likelier to be multimodal than seen from the side, so those proposers go first.
bool awaitsMultimodal(const Pair& pair, const SearchState& state) {
  return isPlanar(pair.model()) && allowsWholeImages(pair, state) && !hasPlayed(state, "similarities") &&
         !isSlanted(state.regionSet.matches);
}

/// For a scene of which a trace has matched, as under an extreme tilt. Elsewhere they find nothing new.
bool allowsWeakFeatures(const Pair& pair, const SearchState& state) {
  return continuesCascade(pair, state) && !state.regionSet.primary.matches.empty() && !isSettled(pair, state) &&
         !awaitsMultimodal(pair, state);
}

bool allowsViews(const Pair& pair, const SearchState& state) {
  const FeaturePool& pool = state.pool;
  return !awaitsMultimodal(pair, state) && !keepsShapes(pair.options.model) && maySearchFurther(pair) && pool.search &&
         hasOurDescriptors(pool.own[0]) && hasOurDescriptors(pool.own[1]);
}

bool allowsRectifiedViews(const Pair& pair, const SearchState& state) {
  return (!state.regionSet.primary.matches.empty() || mayHaveVanishingPoints(pair)) && allowsViews(pair, state) &&
         !isSettled(pair, state);
}

/// Beside a settled plane there may be a larger one at a steeper slant, which would change the result. Epipolar lines
/// lead to further surfaces by themselves.
bool allowsTiltedViews(const Pair& pair, const SearchState& state) {
  return allowsViews(pair, state) && !(isEpipolar(pair.model()) && isSettled(pair, state));
}

bool hasEpipolarLines(const Pair& pair, const SearchState& state) {
  return isEpipolar(state.model.kind) && pair.options.rematchUnderModel && state.pool.search;
}

bool allowsCompletion(const Pair& pair, const SearchState& /*state*/) { return mayGuide(pair); }

/// Each cover improves the model, which may then reach farther.
bool allowsCover(const Pair& pair, const SearchState& state) {
  const RegionSet& found = state.regionSet;
  const bool grows = !found.coarse && static_cast<double>(found.matches.size()) >=
                                          kWorthwhileGrowth * static_cast<double>(found.beforeCover);
  return isPlanar(state.model.kind) && pair.options.rematchUnderModel && (found.beforeCover == 0 || grows);
}

bool mayHaveDepthEdges(const Pair& pair, const SearchState& /*state*/) {
  return !isPlanar(pair.options.model) && hasBothImages(pair);
}

/// A planar model tests both coordinates of each match itself. Without guided matches there are too few neighbours.
bool allowsMedianTest(const Pair& pair, const SearchState& /*state*/) {
  return !isPlanar(pair.options.model) && mayGuide(pair);
}

}  // namespace

// The names are those of MatchResult::rounds.
const std::vector<Proposer>& schedule() {
  static const std::vector<Proposer> kSchedule{
      {"seeds", Phase::Search, hasSeeds, proposeCallersSeeds},
      {"given", Phase::Search, hasGiven, proposeGivenMatches, 0.02},
      {"given on structure", Phase::Search, followsGiven, proposeOnStructure, 0.06},
      {"close guess", Phase::Search, hasCloseGuess, proposeCloseGuess},
      {"guess", Phase::Search, hasGuess, proposeGuess, 0.06},
      {"guess on structure", Phase::Search, followsGuess, proposeOnStructure, 0.01},
      {"near guess", Phase::Search, hasGuessForFeatures, proposeNearGuess, 0.2},
      {"shifts", Phase::Search, isTranslation, proposeShifts, 0.02},
      {"glance", Phase::Search, allowsCoarsePass, proposeCoarsePass, 0.03},
      {"strong features", Phase::Search, continuesCascade, proposeStrongFeatures, 0.08},
      {"features", Phase::Search, allowsFeatures, proposeOwnFeatures, 0.2},
      {"weak features", Phase::Search, allowsWeakFeatures, proposeWeakFeatures, 0.08},
      {"template", Phase::Search, isTemplate, proposeTemplate, 0.1},
      {"turned template", Phase::Search, isRotatedTemplate, proposeRotatedTemplate, 1.2},
      {"rectified views", Phase::Search, allowsRectifiedViews, proposeRectifiedViews, 0.3},
      {"tilted views", Phase::Search, allowsTiltedViews, proposeTiltedViews, 0.4},
      {"sign-blind", Phase::Search, allowsContrastInvariant, proposeContrastInvariant, 0.2},
      {"similarities", Phase::Search, allowsWholeImages, proposeSimilarities, 0.25},
      {"dense features", Phase::Search, allowsWholeImages, proposeDenseFeatures, 0.35},
      {"lines", Phase::Densification, hasEpipolarLines, proposeAlongLines, 0.02},
      {"completion", Phase::Densification, allowsCompletion, proposeCompletion, 0.03},
      {"cover", Phase::Densification, allowsCover, proposeCover, 0.06},
      {"centres", Phase::Densification, mayHaveDepthEdges, proposeDepthEdgeTest, 0.03},
      {"median test", Phase::Densification, allowsMedianTest, proposeMedianTest, 0.01},
      {"given rows", Phase::Adoption, hasGiven, proposeGivenRows},
  };
  return kSchedule;
}

const Proposer* nextProposer(const Pair& pair, const SearchState& state) {
  for (const Proposer& proposer : schedule()) {
    if (proposer.phase == Phase::Search && !hasPlayed(state, proposer.name) && proposer.applies(pair, state))
      return &proposer;
  }
  return nullptr;
}

}  // namespace affmatch::detail
