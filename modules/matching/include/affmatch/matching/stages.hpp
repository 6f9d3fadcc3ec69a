#pragma once

#include <optional>
#include <vector>

#include "affmatch/features/features.hpp"
#include "affmatch/matching/options.hpp"
#include "affmatch/matching/result.hpp"

/// The stages of matchFeatures, for pipelines that replace or skip one. Call them in this order.
namespace affmatch {

struct Candidate {
  int a = 0;  ///< Index of a frame of A.
  int b = 0;
  /// Descriptor distance over that of the best rival elsewhere in the image: below 1 for a nearest neighbour.
  float distrust = 1;
};

/// Several nearest descriptors for each feature of either image, most trusted first.
std::vector<Candidate> findCandidates(const Features& a, const Features& b, const MatchOptions& options = {});

/// Grows regions of candidates whose ellipses agree under a local affine transform, and returns their matches, the
/// region with the best evidence first. Rival regions may share features, and the smallest, down to single matches, may
/// be chance.
std::vector<Match> propagateMatches(const Features& a, const Features& b, const std::vector<Candidate>& candidates,
                                    const MatchOptions& options = {});

/// Decides among the propagated regions, aligns their matches and adds guided ones.
std::vector<Match> verifyMatches(const Features& a, const Features& b, const std::vector<Match>& propagated,
                                 const MatchOptions& options = {});

/// Fits options.model robustly, and removes the matches that do not fit it. Without a model, `matches` is untouched.
std::optional<FittedModel> fitModel(std::vector<Match>& matches, const MatchOptions& options);

}  // namespace affmatch
