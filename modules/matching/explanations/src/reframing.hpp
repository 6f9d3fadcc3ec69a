#pragma once

#include "explanations/explanation.hpp"

namespace affmatch::detail {

/// The reframing that most matches follow; or with `stillOnly`, the still one. Its agreement is not yet measured.
std::optional<Reframing> findReframing(const Pair& pair, const std::vector<VerifiedMatch>& matches, bool stillOnly);

bool obeys(const Match& match, const Reframing& reframing);

Reframing withAgreement(Reframing reframing, const Pair& pair);

}  // namespace affmatch::detail
