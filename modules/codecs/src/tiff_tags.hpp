#pragma once

#include "codecs/codecs.hpp"
#include "tiff_file.hpp"

namespace affmatch::detail {

/// Reads the no-data value, the place on the ground and EXIF. This leaves the file in another directory.
void readTags(const TiffFile& tiff, StoredImage& image);

std::optional<double> noDataOf(const TiffFile& tiff);
/// A tag's text; empty where there is none.
std::string textOf(const TiffFile& tiff, ttag_t tag);

/// Writes the first two.
void writeTags(const TiffFile& tiff, const Raster& raster);

}  // namespace affmatch::detail
