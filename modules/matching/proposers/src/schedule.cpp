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

bool hasPlayed(const SearchState& state, const char* name) {
  return std::count(state.played.begin(), state.played.end(), name) > 0;
}

bool hasBothImages(const Pair& pair) { return pair.alignsPixels(); }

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

}  // namespace

// The names are those of MatchResult::rounds.
const std::vector<Proposer>& schedule() {
  static const std::vector<Proposer> kSchedule{
      {"seeds", hasSeeds, proposeCallersSeeds},
      {"given", hasGiven, proposeGivenMatches, 0.02},
      {"given on structure", followsGiven, proposeOnStructure, 0.06},
      {"close guess", hasCloseGuess, proposeCloseGuess},
      {"guess", hasGuess, proposeGuess, 0.06},
      {"guess on structure", followsGuess, proposeOnStructure, 0.01},
      {"near guess", hasGuessForFeatures, proposeNearGuess, 0.2},
      {"shifts", isTranslation, proposeShifts, 0.02},
      {"glance", allowsCoarsePass, proposeCoarsePass, 0.03},
      {"strong features", continuesCascade, proposeStrongFeatures, 0.08},
      {"features", allowsFeatures, proposeOwnFeatures, 0.2},
      {"weak features", allowsWeakFeatures, proposeWeakFeatures, 0.08},
      {"template", isTemplate, proposeTemplate, 0.1},
      {"turned template", isRotatedTemplate, proposeRotatedTemplate, 1.2},
      {"rectified views", allowsRectifiedViews, proposeRectifiedViews, 0.3},
      {"tilted views", allowsTiltedViews, proposeTiltedViews, 0.4},
      {"sign-blind", allowsContrastInvariant, proposeContrastInvariant, 0.2},
      {"similarities", allowsWholeImages, proposeSimilarities, 0.25},
      {"dense features", allowsWholeImages, proposeDenseFeatures, 0.35},
  };
  return kSchedule;
}

const Proposer* nextProposer(const Pair& pair, const SearchState& state) {
  for (const Proposer& proposer : schedule()) {
    if (!hasPlayed(state, proposer.name) && proposer.applies(pair, state)) return &proposer;
  }
  return nullptr;
}

}  // namespace affmatch::detail
