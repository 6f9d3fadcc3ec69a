#pragma once

#include <Eigen/Core>
#include <filesystem>
#include <string>
#include <vector>

namespace affmatch {

struct Observation {
  int image = 0;          ///< Index in Tracks::images.
  Eigen::Vector2d point;  ///< In our pixel coordinates, of the image as stored and not as EXIF turns it.
};

struct Tracks {
  std::vector<std::string> images;  ///< By name.
  /// Each is one point of the scene, in two or more images and at most once in each.
  std::vector<std::vector<Observation>> tracks;
};

/// Joins the verified matches of a COLMAP database, such as matchCollection writes. Throws FileError.
Tracks readTracks(const std::filesystem::path& database);

}  // namespace affmatch
