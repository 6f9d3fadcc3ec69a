#pragma once

#include "search.hpp"

namespace affmatch::detail {

/// The pair as the caller gave it, and as it was put in order.
struct Ordering {
  const Pair& asked;
  const Pair& searched;
  bool swapped = false;
};

/// Has the best hypothesis assessed, and puts it and its alternatives in the caller's terms. `search` has densified it.
MatchResult assembleResult(const Ordering& ordering, const Search& search, const Selection& selection,
                           const Hypothesis& best, std::vector<Round> rounds, Context& context);

}  // namespace affmatch::detail
