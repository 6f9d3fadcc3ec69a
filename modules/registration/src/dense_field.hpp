#pragma once

#include "affmatch/registration/registration.hpp"
#include "features/prepared_image.hpp"

namespace affmatch::detail {

/// Fills in the field from the matches, of which there must be some, and `known` from what the images show.
void computeDenseField(const PreparedImage& fixed, const PreparedImage& moving, Registration& registration);

}  // namespace affmatch::detail
