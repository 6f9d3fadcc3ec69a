#pragma once

#include "features/peaks.hpp"

namespace affmatch::detail {

/// Nested regions are distinct shapes, so they may overlap more than blobs.
inline constexpr double kMaxMserOverlap = 0.7;
/// Pixels. Noise frays the outlines of an image with less.
inline constexpr double kMserBlur = 0.8;

/// Dark and bright stable regions (Matas et al., 2002), as the ellipses of their moments.
std::vector<Detection> findMsers(const cv::Mat1b& image);

}  // namespace affmatch::detail
