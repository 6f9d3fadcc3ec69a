#pragma once

#include <memory>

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
};

/// All that a proposer may know beside the pair.
struct SearchState {
  RegionSet regionSet;
  ModelConstraints constraints;  ///< Only once the search has a result.
  FeaturePool pool;
  std::vector<Match> lastSeeds;  ///< Of the proposer before.
};

struct Proposal {
  Seeds seeds;
  std::optional<FeaturePool> pool = std::nullopt;  ///< To replace the known one.
};

/// A source of seeds. It verifies nothing, and changes nothing.
struct Proposer {
  const char* name;
  /// Empty where it does not apply.
  std::optional<Proposal> (*propose)(const Pair& pair, const SearchState& state);
  /// For the time limit: about the seconds that it takes on one core, for images of a megapixel. A round cannot be
  /// stopped before its seeds are there.
  double seconds = 0;
  /// It is asked while the search has this need, or a greater one.
  Need meets = Need::Answer;
  /// For an entry that gives a proposer an earlier turn: whether that is due.
  bool (*isDue)(const Pair& pair, const SearchState& state) = nullptr;
};

/// Those that look for a result, cheapest and likeliest first. One that is listed again plays only once.
const std::vector<Proposer>& searchingProposers();
/// Those that add to a result, under its model.
const std::vector<Proposer>& finishingProposers();

}  // namespace affmatch::detail
