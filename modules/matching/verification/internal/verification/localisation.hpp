#pragma once

#include "affmatch/matching/transfer.hpp"
#include "pair/context.hpp"
#include "pair/pair.hpp"

namespace affmatch::detail {

struct Localised {
  TransferredPoint point;
  std::optional<Match> match;  ///< Where it is verified. Its region is that of the matches which predicted it.
};

/// Verifies each point of A where the result's model, its nearest matches or its rough position put it in B.
std::vector<Localised> localise(const Pair& pair, const MatchResult& result, const std::vector<Eigen::Vector2d>& points,
                                const std::vector<Eigen::Vector2d>& rough, Context& context);

}  // namespace affmatch::detail
