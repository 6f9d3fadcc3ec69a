#pragma once

#include "codecs/gdal.hpp"
#include "commands.hpp"

/// What `register` does with the parts of a raster's file that are not its picture.
namespace affmatch::cli {

struct SourceRaster {
  detail::RasterFile file;
  detail::StoredImage raster;  ///< Upright.
  bool placed = false;         ///< Whether it may have a place on the ground.
  cv::Mat1b valid = {};        ///< Its internal mask, if it has one.
};

SourceRaster readSource(const std::string& name, const ReadImageOptions& options);

/// The mask that the user has named, within that of the file.
cv::Mat withinValid(const cv::Mat& mask, const SourceRaster& source);

/// From the fixed image to the moving one, where both have a place on the ground.
std::optional<Eigen::Matrix3d> guessFromPlaces(const SourceRaster& fixed, const SourceRaster& moving);

/// Prints how far the moving image's place is off, if that is known.
void printGroundShift(const SourceRaster& fixed, const SourceRaster& moving, const MatchResult& result);

/// Writes the outputs that are asked for, and says what they could not keep. Returns the mask.
cv::Mat1b writeWarped(const RegisterArguments& arguments, const Registration& registration, const SourceRaster& fixed,
                      const SourceRaster& moving);

}  // namespace affmatch::cli
