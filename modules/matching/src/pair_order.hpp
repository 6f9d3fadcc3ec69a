#pragma once

#include "affmatch/features/features.hpp"
#include "affmatch/matching/result.hpp"

/// The search treats its two images differently. So that the answer does not depend on which the caller names first,
/// the images themselves decide their order.
namespace affmatch::detail {

bool belongsFirst(const Features& one, const Features& other);

/// The same, for B and A.
MatchOptions reversed(MatchOptions options);
MatchResult reversed(MatchResult result);

}  // namespace affmatch::detail
