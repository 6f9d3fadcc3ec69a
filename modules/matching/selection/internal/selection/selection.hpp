#pragma once

#include "hypotheses/hypothesis.hpp"

/// When to stop searching, which hypothesis is the result, and how far to trust it.
namespace affmatch::detail {

/// The stopping criterion: the regions are so significant, or cover so much of the images' common part, that no further
/// proposer is likely to change the result.
bool isSufficient(const Pair& pair, const RegionSet& regionSet, MatchedFeatures features = MatchedFeatures::None);

/// An axis-aligned motion beside which, or under which, the scene may move. Null if there is none.
const AxisAlignedMotion* possibleOverlay(const Pair& pair, const Hypotheses& hypotheses);

struct Selection {
  std::optional<Hypothesis> best;
  Hypotheses others;
  std::vector<Warning> warnings;  ///< About the selection. Without a best hypothesis, the reason.
};

/// Takes the hypothesis with the highest score, among those that the options allow.
Selection selectHypothesis(const Pair& pair, const Hypotheses& hypotheses);

/// The same among the options' given matches, by their agreement on a model alone. Its hypotheses' matches are
/// unverified. `consistent` are those whose frames are known to agree with their neighbours', in regions.
Selection selectAmongGiven(const MatchOptions& options, const std::array<Box, 2>& extents,
                           const std::vector<Match>& consistent = {},
                           const std::optional<Eigen::Matrix3d>& initial = std::nullopt);

/// The hypothesis of the pair's given matches, if the verified one is in doubt or misses what they show. That one then
/// takes its model, and keeps only its inliers.
std::optional<Hypothesis> preferGiven(const Pair& pair, Selection& selection, Hypothesis& verified);

/// With the verified matches too. Those take the place of their own rows.
Hypothesis withVerified(Hypothesis given, Regions verified);

Warning otherMotionWarning(const Hypothesis& best, const Hypothesis& other);
Warning collinearWarning();

struct Assessment {
  bool refused = false;
  double confidence = 0;
  std::vector<Warning> warnings;
  std::vector<std::pair<std::string, double>> cues = {};
  std::optional<double> agreement = std::nullopt;
  double inMatches = 0;  ///< The confidence without the inputs that have warnings of their own.
};

/// Of the selected hypothesis, once it is densified. `pair` is the one that its pass has searched. Messages give
/// a shared pixel as `unit` of the caller's units.
Assessment assess(const Pair& pair, const Selection& selection, const Hypothesis& best,
                  const std::optional<FittedModel>& model, double unit = 1);

/// Why a search has no result. `features` is the number that the poorer image has.
Warning reasonForNoResult(const RegionSet& regionSet, std::size_t features);

/// The convex hull of the matches' points in one image.
std::vector<Eigen::Vector2d> outlineOf(const std::vector<Match>& matches, Frame Match::*side);

}  // namespace affmatch::detail
