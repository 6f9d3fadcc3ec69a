#pragma once

#include "affmatch/features/detect.hpp"

namespace affmatch::detail {

/// The strongest circles of OpenCV's SIFT, AKAZE or ORB, each once and with its own descriptor. A binary descriptor has
/// a byte for each bit.
Features openCvFeatures(const cv::Mat1b& image, Detector detector, int count);

}  // namespace affmatch::detail
