#pragma once

#include "affmatch/registration/registration.hpp"

namespace affmatch::detail {

/// The unknown pixels that may be filled: those of small gaps which one surface encloses.
cv::Mat1b smallGaps(const Registration& registration);

}  // namespace affmatch::detail
