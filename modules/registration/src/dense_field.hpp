#pragma once

#include "affmatch/registration/registration.hpp"
#include "features/prepared_image.hpp"
#include "matching/deadline.hpp"
#include "rigid_motion.hpp"

namespace affmatch::detail {

/// Fills in the field from the matches, of which there must be some, and `known` from what the images show. Where time
/// is short, the matches are only interpolated.
void computeDenseField(const PreparedImage& fixed, const PreparedImage& moving,
                       const std::optional<RigidMotion>& motion, Deadline& deadline, Registration& registration);

}  // namespace affmatch::detail
