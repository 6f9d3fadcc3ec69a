#pragma once

#include "codecs/codecs.hpp"
#include "codecs/stack_layout.hpp"
#include "tiff_file.hpp"

namespace affmatch::detail {

/// Reads the no-data value, the place on the ground and EXIF. This leaves the file in another directory.
void readTags(const TiffFile& tiff, StoredImage& image);

bool hasRpcTag(const TiffFile& tiff);
std::optional<double> noDataOf(const TiffFile& tiff);
/// A tag's text; empty where there is none.
std::string textOf(const TiffFile& tiff, ttag_t tag);

/// GDAL's metadata without its statistics, which hold only for the pixels as they were.
std::string bandMetadataOf(const TiffFile& tiff);

/// Writes the no-data value, the georeferencing and GDAL's metadata.
void writeTags(const TiffFile& tiff, const Raster& raster, const std::string& metadata);

/// Of the current directory, without the axes.
StackLayout layoutOf(const TiffFile& tiff);
void writeLayoutTags(const TiffFile& tiff, const StackLayout& layout);

}  // namespace affmatch::detail
