#pragma once

#include "depth.hpp"

namespace affmatch::scenes {

/// Three houses with rows of equal windows, a pavement, lamp posts and a kiosk. The fronts stand at about z = 14, and
/// the ground at y = 1.7.
Boards street(bool night);

/// A printed page, with a heading and a picture.
cv::Mat3b printedPage(cv::Size size);

}  // namespace affmatch::scenes
