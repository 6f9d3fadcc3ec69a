#pragma once

#include "affmatch/features/features.hpp"

namespace affmatch::detail {

/// Appends the frames, responses and descriptors of `more`.
void append(Features& features, const Features& more);

}  // namespace affmatch::detail
