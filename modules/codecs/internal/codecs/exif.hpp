#pragma once

#include <array>
#include <opencv2/core/types.hpp>
#include <optional>
#include <string>
#include <string_view>

namespace affmatch::detail {

/// What EXIF says of a photograph. A number that is missing is 0.
struct Exif {
  int orientation = 1;
  std::string camera = {};           ///< Its make and model.
  double equivalentFocalLength = 0;  ///< Millimetres, on 35 mm film.
  double focalLength = 0;            ///< Millimetres.
  double resolution = 0;             ///< The sensor's pixels to a unit,
  int resolutionUnit = 0;            ///< which has this code.
  double recordedSide = 0;           ///< The longer one, in pixels, before any resizing.
  std::string time = {};             ///< "YYYY:MM:DD HH:MM:SS".
  std::optional<std::array<double, 3>> position =
      std::nullopt;  ///< Latitude and longitude in degrees, and altitude in metres.
};

/// `block` starts at its TIFF header, or at JPEG's mark before that.
Exif parseExif(std::string_view block);

/// In pixels of an image of this size, from the 35 mm equivalent or else from the sensor's resolution.
std::optional<double> focalLengthInPixels(const Exif& exif, cv::Size size);

}  // namespace affmatch::detail
