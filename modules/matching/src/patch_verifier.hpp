#pragma once

#include <optional>

#include "claim_map.hpp"
#include "constraint.hpp"
#include "features/prepared_image.hpp"
#include "imaging/alignment.hpp"

namespace affmatch::detail {

/// Decides from the pixels whether a proposed match is one, and puts it in its exact place.
class PatchVerifier {
 public:
  PatchVerifier(const PreparedImage& anchor, const PreparedImage& target, const Constraint& constraint,
                double minOverlap)
      : anchor_(anchor), target_(target), constraint_(constraint), minOverlap_(minOverlap) {}

  const PreparedImage& anchor() const { return anchor_; }
  const PreparedImage& target() const { return target_; }
  const Constraint& constraint() const { return constraint_; }
  double minOverlap() const { return minOverlap_; }

  /// Aligns the proposal with the finest patch that verifies it. `doubt` is how far off it may be, in shared pixels,
  /// and `likelyStep` is the patch's step that worked nearby. The match's `local` becomes the aligned one.
  std::optional<VerifiedMatch> verify(const Match& proposal, double doubt, double likelyStep) const;

  /// The same for detected matches, in parallel. Their scales say how far off they may be, and their ellipses must
  /// still overlap under the aligned affinity.
  std::vector<VerifiedMatch> verifyDetected(const std::vector<Match>& proposals) const;

 private:
  std::optional<Alignment> convincing(const Match& proposal, const Placement& guess, double step) const;

  const PreparedImage& anchor_;
  const PreparedImage& target_;
  Constraint constraint_;
  double minOverlap_;
};

}  // namespace affmatch::detail
