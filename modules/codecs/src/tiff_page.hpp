#pragma once

#include "codecs/tiff_stack.hpp"
#include "tiff_file.hpp"

namespace affmatch::detail {

inline constexpr double kBigTiffBytes = 3e9;  ///< From so many on, a file needs offsets of 64 bits.

inline constexpr double kMaxThumbnailPixels = 320 * 320;

/// Reads the pixels of the current directory. False for samples of a type that only GDAL reads.
bool readPage(const TiffFile& tiff, const ReadImageOptions& options, StoredImage& image);

/// The same without any change to the values. False for samples that a cv::Mat cannot hold so.
bool readStoredPage(const TiffFile& tiff, const ReadImageOptions& options, Page& page);

/// Writes the current directory, and begins the next.
void writePage(const TiffFile& tiff, const Raster& raster, const PageFormat& format = {});

/// Its two halves: the tags of the current directory, and its strips.
void describePage(const TiffFile& tiff, const Raster& raster, const PageFormat& format, bool compressed);
void writePixels(const TiffFile& tiff, const Raster& raster, const PageFormat& format);

}  // namespace affmatch::detail
