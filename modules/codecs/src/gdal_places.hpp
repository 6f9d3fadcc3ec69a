#pragma once

#include "codecs/gdal.hpp"

namespace affmatch::detail {

/// Gives an open data set the place of a file, as that is once it is upright.
void copyPlace(const RasterFile& place, void* dataset);

}  // namespace affmatch::detail
