#pragma once

#include "collection_state.hpp"

namespace affmatch::detail {

struct Verdicts {
  std::set<Pair> sound;
  std::set<Pair> lookAlikes;
};

/// Around a loop of true pairs the rotations undo each other. Pairs are taken from the strongest down, and one whose
/// rotation contradicts the way between its images through the stronger ones is a repeated structure. A weak pair has
/// no say in that, and is sound only if a way through two sound pairs leads to the same places.
Verdicts judgeLinks(const std::map<Pair, Link>& links, const std::vector<CollectionImage>& images);

}  // namespace affmatch::detail
