#pragma once

#include <opencv2/core/types.hpp>

#include "affmatch/geometry/ellipse.hpp"
#include "affmatch/geometry/frame.hpp"

namespace affmatch {

/// The box's sides are the ellipse's diameters, as for cv::ellipse and cv::fitEllipse.
Ellipse toEllipse(const cv::RotatedRect& box);
cv::RotatedRect toRotatedRect(const Ellipse& ellipse);

/// A keypoint is a circle: `size` is its diameter, and `angle` is in degrees from x towards y (negative for none).
Ellipse toEllipse(const cv::KeyPoint& keypoint);
Frame toFrame(const cv::KeyPoint& keypoint);

/// The circle of equal area, pointing along axis a or along the frame's orientation.
cv::KeyPoint toKeyPoint(const Ellipse& ellipse);
cv::KeyPoint toKeyPoint(const Frame& frame);

}  // namespace affmatch
