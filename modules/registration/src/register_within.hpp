#pragma once

#include "affmatch/registration/registration.hpp"
#include "matching/deadline.hpp"

namespace affmatch::detail {

/// registerFeatures, with one deadline for the matching and for the dense flow.
Registration registerWithin(const Features& fixed, const Features& moving, const MatchOptions& options,
                            Deadline& deadline);

}  // namespace affmatch::detail
