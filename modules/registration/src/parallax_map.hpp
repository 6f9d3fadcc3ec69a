#pragma once

#include <opencv2/core/mat.hpp>

namespace affmatch::detail {

/// What the search along the epipolar lines has found at each sample of the fixed image.
struct ParallaxMap {
  cv::Mat1f labels;  ///< One label is one sample of parallax.
  cv::Mat1b costs;   ///< Of the label at the sample itself, in bits.
  cv::Mat1b sure;    ///< Whether the moving image chooses the same match.
  cv::Mat1b seen;    ///< Whether any sample of the moving image chooses this one. If none does, it is hidden there.
};

/// Returns the samples that are known. Those are the surfaces that hold a match, which are set in `matched`; and with
/// `lenient`, any whose costs are low. Between them, a sample that is seen but not sure takes its neighbours' label.
cv::Mat1b settleParallax(ParallaxMap& map, const cv::Mat1b& matched, bool lenient);

}  // namespace affmatch::detail
