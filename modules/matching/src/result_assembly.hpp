#pragma once

#include "search.hpp"

namespace affmatch::detail {

/// The pair as the caller gave it, and as it was put in order.
struct Ordering {
  const Pair& asked;
  const Pair& searched;
  bool swapped = false;
};

/// Has the answer judged, and puts it and its alternatives in the caller's terms. `search` has finished the answer.
MatchResult assembleResult(const Ordering& ordering, const Search& search, const Choice& choice,
                           const Explanation& answer, std::vector<Round> rounds);

}  // namespace affmatch::detail
