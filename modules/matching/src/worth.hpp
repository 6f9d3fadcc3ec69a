#pragma once

#include "claim_map.hpp"
#include "verifier.hpp"

/// A region's worth is the log of the odds against its arising by chance between these two images, in nats.
namespace affmatch::detail {

/// Without one region of this worth, the images are unrelated.
inline constexpr double kConclusiveWorth = 10;
/// An answer with less comes with a warning.
inline constexpr double kTrustedWorth = 15;
/// Where things look alike, as windows do, false regions are no chance. An answer needs so many times their worth to
/// be given at all, and to be trusted.
inline constexpr double kLeastLead = 2.2;
inline constexpr double kLeastLeadOfSparse = 1.5;  ///< On structure or in depth, true regions are weak too.
inline constexpr double kTrustedLead = 6;

struct Evidence {
  double worth = 0;
  double perPatch = 0;  ///< The mean worth of its patches: low on a pattern that repeats, and in a false match of it.
};

/// Weighs the map's matches from `first` on, beside which so many sites have contradicted them.
Evidence weighRegion(const ClaimMap& claims, int first, int contradictions, const Verifier& verifier);

}  // namespace affmatch::detail
