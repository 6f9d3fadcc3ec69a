// For a build without GDAL's headers.
#include "codecs/gdal.hpp"
#include "lazy_library.hpp"

namespace affmatch::detail {

bool hasGdal() { return false; }

Raster decodeWithGdal(std::string_view /*bytes*/) { refuseAsNotBuiltIn("TIFF with such samples", "GDAL"); }

std::optional<std::vector<cv::Point2d>> carriedOverGround(const RasterFile& /*from*/, const RasterFile& /*to*/,
                                                          std::vector<cv::Point2d> /*pixels*/) {
  return std::nullopt;
}

std::optional<cv::Point2d> metresBetween(const RasterFile& /*file*/, cv::Point2d /*from*/, cv::Point2d /*to*/) {
  return std::nullopt;
}

bool canReadRaw(const std::filesystem::path& /*path*/) { return false; }

cv::Mat1b readValidMask(const RasterFile& /*file*/) { refuseAsNotBuiltIn("GeoTIFF", "GDAL"); }

GeoTags geoTagsOf(const RasterFile& /*file*/) { return {}; }

RawBands readRawBands(const RasterFile& /*file*/) { refuseAsNotBuiltIn("GeoTIFF", "GDAL"); }

void writeGeoTiff(const std::filesystem::path& /*path*/, const RawBands& /*bands*/, const RasterFile& /*place*/,
                  const std::filesystem::path& /*like*/) {
  refuseAsNotBuiltIn("GeoTIFF", "GDAL");
}

}  // namespace affmatch::detail
