#pragma once

#include <cstdint>
#include <opencv2/core/mat.hpp>

namespace affmatch::detail {

/// Semi-global matching (Hirschmueller, PAMI 2008). `costs` has a row for each sample of `grey`, and a column for each
/// label. The result sums, over eight straight paths, the least cost of reaching a sample with a label. A change of
/// label costs less across an edge of `grey`, which runs from 0 to 1.
cv::Mat1s sumAlongPaths(const cv::Mat1b& costs, const cv::Mat1f& grey);

}  // namespace affmatch::detail
