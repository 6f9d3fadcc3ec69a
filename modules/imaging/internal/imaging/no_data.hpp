#pragma once

#include <opencv2/core/mat.hpp>
#include <optional>

namespace affmatch::detail {

/// One of the usual fill values, such as -9999, if the channel has it, far from all its other values.
std::optional<double> findFillValue(const cv::Mat& channel);

/// Where a channel has a finite value that is no fill value. Empty where all pixels have.
cv::Mat1b pixelsWithData(const cv::Mat& channel);

/// Replaces unknown pixels by a smooth continuation of the known.
void fillHoles(cv::Mat1f& values, const cv::Mat1b& known);

}  // namespace affmatch::detail
