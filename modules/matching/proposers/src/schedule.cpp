// The order in which the proposers are asked, and the facts about the pair that each needs.
#include "features/descriptor_symmetries.hpp"
#include "pair/segments.hpp"
#include "sources.hpp"

namespace affmatch::detail {
namespace {

constexpr double kMaxTemplateShare = 0.06;   // of the other image's area
constexpr double kSlant = 2.5;               // t + 1 / t, for a tilt t of 2
constexpr double kPhotometricShare = 0.045;  // of the grid points; with more such matches, orientations add nothing

namespace fact {
enum : Facts {
  Seeds = 1U << 0U,         ///< The caller has given seeds,
  Given = 1U << 1U,         ///< or another matcher's matches,
  GivenOnly = 1U << 2U,     ///< and asks only about those;
  Guess = 1U << 3U,         ///< or a guess.
  Guided = 1U << 4U,        ///< Seeds need not be detected features.
  Realtime = 1U << 5U,      ///< The preset.
  Translation = 1U << 6U,   ///< The model.
  Template = 1U << 7U,      ///< One image is far smaller than the other.
  AfterGiven = 1U << 8U,    ///< The last round had seeds from the given matches,
  AfterGuess = 1U << 9U,    ///< or from the guess.
  Untried = 1U << 10U,      ///< No features have been matched, and a coarse pass may do.
  Cascade = 1U << 11U,      ///< The own features are being added in steps.
  Features = 1U << 12U,     ///< Both images have some.
  Trace = 1U << 13U,        ///< Something has matched photometrically.
  Multimodal = 1U << 14U,   ///< So little has that the images may be multimodal.
  Frontal = 1U << 15U,      ///< A plane without a slant, which is likelier multimodal than seen from the side.
  Views = 1U << 16U,        ///< Views may be synthesised.
  Rectifiable = 1U << 17U,  ///< A region or vanishing points may rectify them.
  Pose = 1U << 18U,       ///< The model is essential, and needs more exact matches than a grid of descriptors leads to.
  Promising = 1U << 19U,  ///< Some region has had positive evidence. Where none has, dense features hardly ever help.
};
}  // namespace fact

bool wasAsked(const SearchState& state, Propose* source) {
  return std::any_of(state.asked.begin(), state.asked.end(),
                     [&](const Proposer* one) { return one->propose == source; });
}

/// It needs a model to lead to the other matches, unless the deadline has left no time for all features.
bool suitsCoarsePass(const Pair& pair, const Deadline& deadline) {
  const MatchOptions& options = pair.options;
  const bool usualFeatures = pair.a.frames.empty() && pair.b.frames.empty() && options.detection.maxRegions == 0 &&
                             options.detection.keypointDetectors.empty() &&
                             options.detection.detectors == DetectOptions().detectors;
  const bool wanted = (pair.model() != Model::None && options.preset < Preset::Thorough) || deadline.wasCutShort();
  return wanted && usualFeatures && options.rematchUnderModel && options.competeRegions;
}

bool isSlanted(const Regions& regions) {
  if (regions.empty()) return false;
  const Eigen::Matrix2d linear = affineTransformOf(largestRegion(regions)).linear;
  return linear.squaredNorm() > kSlant * linear.determinant();
}

Facts factsOf(const Pair& pair, const SearchState& state, const Deadline& deadline) {
  const MatchOptions& options = pair.options;
  const RegionSet& found = state.regionSet;
  const auto& [ownA, ownB] = state.pool.own;
  const bool further =
      options.simulateViews && options.preset != Preset::Realtime && pair.alignsPixels() && !pair.givenOnly();
  const double sizeRatio = further ? pair.a.pixels->area() / pair.b.pixels->area() : 1;
  Propose* const last = state.lastSeeds.empty() ? nullptr : state.asked.back()->propose;
  const bool multimodal =
      further && !state.poseInDoubt &&
      static_cast<double>(matchCount(found.primary.regions)) < kPhotometricShare * pair.budget().gridPoints;
  const auto when = [](Facts fact, bool holds) { return holds ? fact : 0; };
  return when(fact::Seeds, !pair.seeds.empty()) | when(fact::Given, !options.given.empty() && pair.alignsPixels()) |
         when(fact::GivenOnly, pair.givenOnly()) | when(fact::Guess, options.guess.has_value()) |
         when(fact::Guided, pair.mayGuide()) | when(fact::Realtime, options.preset == Preset::Realtime) |
         when(fact::Translation, pair.model() == Model::Translation) |
         when(fact::Template, std::min(sizeRatio, 1 / sizeRatio) <= kMaxTemplateShare) |
         when(fact::AfterGiven, last == proposeGivenMatches) | when(fact::AfterGuess, last == proposeGuess) |
         when(fact::Untried, !state.pool.search && found.regions.empty() && suitsCoarsePass(pair, deadline)) |
         when(fact::Cascade, state.pool.detectors[0] && options.preset == Preset::Default) |
         when(fact::Features, !ownA.frames.empty() && !ownB.frames.empty()) |
         when(fact::Trace, !found.primary.regions.empty()) | when(fact::Multimodal, multimodal) |
         when(fact::Frontal, isPlanar(pair.model()) && multimodal && pair.mayGuide() &&
                                 !wasAsked(state, proposeSimilarities) && !isSlanted(found.regions)) |
         when(fact::Views, further && !keepsShapes(options.model) && state.pool.search && hasOurDescriptors(ownA) &&
                               hasOurDescriptors(ownB)) |
         when(fact::Rectifiable, !found.primary.regions.empty() || mayHaveVanishingPoints(pair)) |
         when(fact::Pose, pair.model() == Model::Essential) |
         when(fact::Promising, found.primary.promising || found.structure.promising);
}

}  // namespace

const std::vector<Proposer>& schedule() {
  // The name, as in MatchResult::rounds; the source; its seconds; the facts that it needs; and those that rule it out.
  static const std::vector<Proposer> kSchedule{
      {"seeds", proposeCallersSeeds, 0, fact::Seeds},
      {"given", proposeGivenMatches, 0.02, fact::Given},
      {"given on structure", proposeOnStructure, 0.06, fact::AfterGiven},
      {"close guess", proposeCloseGuess, 0, fact::Guess | fact::Guided | fact::Realtime},
      {"guess", proposeGuess, 0.06, fact::Guess | fact::Guided},
      {"guess on structure", proposeOnStructure, 0.01, fact::AfterGuess},
      {"near guess", proposeNearGuess, 0.2, fact::Guess, fact::Guided | fact::GivenOnly},
      {"shifts", proposeShifts, 0.02, fact::Translation | fact::Guided},
      {"glance", proposeCoarsePass, 0.03, fact::Untried | fact::Guided},
      {"strong features", proposeStrongFeatures, 0.08, fact::Cascade},
      {"features", proposeOwnFeatures, 0.2, 0, fact::GivenOnly},
      {"weak features", proposeWeakFeatures, 0.08, fact::Cascade | fact::Trace, fact::Frontal},
      {"template", proposeTemplate, 0.1, fact::Template | fact::Guided},
      {"turned template", proposeRotatedTemplate, 1.2, fact::Template | fact::Guided, fact::Translation},
      {"rectified views", proposeRectifiedViews, 0.3, fact::Views | fact::Rectifiable, fact::Frontal},
      {"tilted views", proposeTiltedViews, 0.4, fact::Views, fact::Frontal},
      {"sign-blind", proposeContrastInvariant, 0.2, fact::Multimodal | fact::Features},
      {"similarities", proposeSimilarities, 0.25, fact::Multimodal | fact::Guided},
      {"dense features", proposeDenseFeatures, 0.35, fact::Multimodal | fact::Guided | fact::Promising, fact::Pose},
  };
  return kSchedule;
}

const Proposer* nextProposer(const Pair& pair, const SearchState& state, const Deadline& deadline) {
  const Facts facts = factsOf(pair, state, deadline);
  for (const Proposer& proposer : schedule()) {
    if ((facts & (proposer.needs | proposer.unless)) == proposer.needs &&
        std::count(state.asked.begin(), state.asked.end(), &proposer) == 0)
      return &proposer;
  }
  return nullptr;
}

}  // namespace affmatch::detail
