#pragma once

#include "search.hpp"

namespace affmatch::detail {

/// The pair as the caller gave it, and as it was put in order.
struct Ordering {
  const Pair& asked;
  const Pair& searched;
  bool swapped = false;
};

/// Has the result judged, and puts it and its alternatives in the caller's terms. `search` has finished the result.
MatchResult assembleResult(const Ordering& ordering, const Search& search, const Selection& selection,
                           const Hypothesis& answer, std::vector<Round> rounds);

}  // namespace affmatch::detail
