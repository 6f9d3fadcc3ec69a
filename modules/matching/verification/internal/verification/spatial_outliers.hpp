#pragma once

#include "pair/regions.hpp"

namespace affmatch::detail {

/// The normalised median test of Westerweel and Scarano (2005), about a local affine transform. A match is an outlier
/// if it departs from its neighbours in the same region by several times as much as they do from each other.
Regions withoutSpatialOutliers(const Regions& regions);

}  // namespace affmatch::detail
