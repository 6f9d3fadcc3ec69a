#pragma once

#include <opencv2/core/types.hpp>

#include "affmatch/models/camera.hpp"
#include "keyed_values.hpp"

namespace affmatch::detail {

struct Calibration {
  Camera camera;
  cv::Size2d size = {};  ///< Of the image that it is for. Empty where the file does not say.
};

/// Camera number `which` of a file with keys, or its last. `text` is the file, for one that has a bare matrix.
Calibration calibrationFromKeys(std::string_view text, int which);

}  // namespace affmatch::detail
