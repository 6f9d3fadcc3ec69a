#pragma once

#include "affmatch/registration/registration.hpp"
#include "features/prepared_image.hpp"

namespace affmatch::detail {

/// Fills in the field from these matches, which must not be empty, and `known` from what the images show.
void computeDenseField(const PreparedImage& fixed, const PreparedImage& moving, const std::vector<Match>& matches,
                       Registration& registration);

}  // namespace affmatch::detail
