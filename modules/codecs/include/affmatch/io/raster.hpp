#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "affmatch/io/image.hpp"

namespace affmatch {

/// A raster's place on the ground: GeoTIFF's tags, as they came.
struct GeoTags {
  std::map<int, std::vector<double>> numbers;  ///< By tag: 33550, 33922, 34264 and 34736.
  std::vector<std::uint16_t> keys;             ///< Tag 34735.
  std::string text;                            ///< Tag 34737.
};

/// An image with all that its file holds: any number of bands, at their own depth.
struct Raster {
  cv::Mat bands;            ///< Three or four are in OpenCV's order, with the first and third swapped.
  bool colour = true;       ///< Whether the first three, if there are so many, are colours.
  bool alpha = true;        ///< Whether the last of two or four is opacity.
  bool unsigned32 = false;  ///< Whether CV_64F stands for 32 unsigned bits, which OpenCV lacks.
  std::optional<double> noData = std::nullopt;
  GeoTags geo = {};
};

/// Reads the formats that readImage does. Throws FileError.
Raster readRaster(const std::filesystem::path& path, const ReadImageOptions& options = {});

/// The raster as readImage gives it, for matching.
cv::Mat toImage(const Raster& raster);

/// Throws FileError if the format that the extension names cannot hold the raster's depth and bands. TIFF holds all,
/// and alone keeps the tags; PNG holds 1 to 4 bands of 8 or 16 bits; JPEG, 1 or 3 of 8.
void checkRasterFormat(const std::filesystem::path& path, const Raster& raster);
void writeRaster(const std::filesystem::path& path, const Raster& raster);

}  // namespace affmatch
