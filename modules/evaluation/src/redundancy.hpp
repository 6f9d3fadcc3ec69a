#pragma once

#include <opencv2/core/types.hpp>
#include <vector>

#include "affmatch/geometry/ellipse.hpp"

namespace affmatch::detail {

/// The integral of the largest of the regions' masks, each of which has the integral 1 over the image.
double countDistinctRegions(const std::vector<Ellipse>& regions, cv::Size imageSize);

/// The share of the image that lies in any of the ellipses.
double coveredShare(const std::vector<Ellipse>& regions, cv::Size imageSize);

/// Of the mean radii; 0 where there are none.
double medianRadius(const std::vector<Ellipse>& regions);

}  // namespace affmatch::detail
