#pragma once

#include <optional>

#include "codecs/codecs.hpp"

/// Geographic and scientific rasters, through GDAL. It is loaded on first use, and may be missing.
/// Pixels are ours: upright, with (0, 0) the centre of the first.
namespace affmatch::detail {

bool hasGdal();

/// A TIFF whose samples libtiff cannot hand us: palettes become colours, and complex values their magnitudes.
/// Throws std::runtime_error with the cause.
Raster decodeWithGdal(std::string_view bytes);

/// A file, and the orientation that turns it upright.
struct RasterFile {
  std::filesystem::path path;
  int orientation = 1;
};

/// Whether a world file, a GeoJP2 box or the like may give the file a place. It needs no GDAL.
bool mayHaveOtherPlace(const std::filesystem::path& path);

/// Where their places on the ground put these pixels of one file in the other. Empty unless both have one.
std::optional<std::vector<cv::Point2d>> carriedOverGround(const RasterFile& from, const RasterFile& to,
                                                          std::vector<cv::Point2d> pixels);

/// The metres east and north on the ground from one pixel of the file to another. Empty if its place has no such units.
std::optional<cv::Point2d> metresBetween(const RasterFile& file, cv::Point2d from, cv::Point2d to);

/// A file's samples as they are stored, but upright. A complex band takes two channels.
struct RawBands {
  cv::Mat values;
  std::optional<double> noData;
  bool labels = false;   ///< Whether they are indices in a palette, and so must not be blended.
  cv::Mat1b valid = {};  ///< Written as an internal mask, unless it is empty.
};

/// Whether there is a GDAL, and it opens the file.
bool canReadRaw(const std::filesystem::path& path);
/// These throw FileError. The first gives the file's internal mask, upright.
cv::Mat1b readValidMask(const RasterFile& file);
/// The file's georeferencing as GeoTIFF's tags, wherever it keeps it. An RPC model has none.
GeoTags geoTagsOf(const RasterFile& file);
RawBands readRawBands(const RasterFile& file);
/// A GeoTIFF at the place of one file, whose bands mean what those of `like` do. Without that, they are plain.
void writeGeoTiff(const std::filesystem::path& path, const RawBands& bands, const RasterFile& place,
                  const std::filesystem::path& like);

}  // namespace affmatch::detail
