#pragma once

#include "affmatch/registration/registration.hpp"
#include "features/prepared_image.hpp"
#include "parallax_frame.hpp"

namespace affmatch::detail {

/// Measures every pixel's parallax along its epipolar line, and puts that in the registration. Over a narrow baseline
/// it decides what is known; over a wide one it adds to what is.
void addRigidField(const PreparedImage& fixed, const PreparedImage& moving, const ParallaxFrame& frame,
                   Registration& registration);

}  // namespace affmatch::detail
