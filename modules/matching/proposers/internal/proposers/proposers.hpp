#pragma once

#include <memory>

#include "features/incremental_detector.hpp"
#include "pair/context.hpp"
#include "pair/pair.hpp"
#include "pair/region_set.hpp"
#include "propagation/candidates.hpp"

namespace affmatch::detail {

/// The features that have been matched so far.
struct FeaturePool {
  std::array<Features, 2> own;                    ///< Of the images themselves; those of views follow them in `search`.
  std::shared_ptr<const CandidateSearch> search;  ///< Empty until a proposer has needed features.
  std::vector<Candidate> candidates;
  std::vector<Match> propagated;
  bool looksMirrored = false;  ///< Whether more descriptors agree with those of B's mirror image.
  /// Of A and B. Empty unless the own features are added in steps.
  std::array<std::shared_ptr<const IncrementalDetector>, 2> detectors;
  MatchedFeatures matched = MatchedFeatures::None;
  /// Of A and B, from the round that has rendered them to the one that uses them last.
  std::array<std::shared_ptr<const SynthesisedViews>, 2> views;
};

struct Proposer;

/// All that a proposer may know beside the pair.
struct SearchState {
  RegionSet regionSet;
  bool poseInDoubt = false;  ///< Whether the regions, however strong, leave the pose uncertain.
  FeaturePool pool;
  std::vector<Match> lastSeeds;        ///< Of the proposer before.
  std::vector<const Proposer*> asked;  ///< The proposers that have had their turn, in order.
};

struct Proposal {
  Seeds seeds;
  std::optional<FeaturePool> pool = std::nullopt;  ///< To replace the known one.
};

using Facts = unsigned;  ///< A set of those in schedule.cpp.

/// A source of seeds. It verifies nothing, and changes nothing.
struct Proposer {
  const char* name;
  Proposal (*propose)(const Pair& pair, const SearchState& state, StageTimer& timer);
  /// About the seconds that it takes on one core, for images of a megapixel. With 0, the deadline never skips it.
  double seconds = 0;
  Facts needs = 0;   ///< It applies where all of these hold,
  Facts unless = 0;  ///< and none of these.
};

/// All proposers, the cheapest and likeliest first.
const std::vector<Proposer>& schedule();

/// The first one that applies and has not had its turn. Null if none is left.
const Proposer* nextProposer(const Pair& pair, const SearchState& state, const Deadline& deadline);

/// The regions that grow from those of the pool's candidates that are inliers to a model. Epipolar lines rule out most
/// repeated structure.
std::vector<Match> seedsUnderModel(const Pair& pair, StageTimer& timer, const FeaturePool& pool,
                                   const Constraint& model);

/// The given matches that agree with a found one nearby, each with its region and affine transform.
std::vector<Match> seedsOfGivenRows(const Pair& pair, const std::vector<Match>& found);

}  // namespace affmatch::detail
