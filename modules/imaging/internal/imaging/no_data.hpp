#pragma once

#include <opencv2/core/mat.hpp>

namespace affmatch::detail {

/// Where one channel holds data: a finite value that is no fill value. A fill value is one of the usual ones, such as
/// -9999, if it lies far from all the other values. Empty where all pixels hold data.
cv::Mat1b pixelsWithData(const cv::Mat& channel);

/// Replaces unknown pixels by a smooth continuation of the known.
void fillHoles(cv::Mat1f& values, const cv::Mat1b& known);

}  // namespace affmatch::detail
