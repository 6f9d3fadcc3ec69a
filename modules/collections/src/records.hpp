#pragma once

#include <Eigen/Core>
#include <array>
#include <string>
#include <tuple>
#include <vector>

#include <cstdint>
#include "affmatch/geometry/frame.hpp"
#include "affmatch/models/camera.hpp"

/// What tasks find and the database keeps. Their packed form is part of the database's format: to change it, raise
/// the format in journal.cpp, and migrate. The tests hold the layout to that.
/// Images are taken as stored, not turned by EXIF, because COLMAP takes them so.
namespace affmatch::detail {

inline constexpr std::size_t kMinPairMatches = 15;  ///< COLMAP's least.

/// A frame, or a point with the affine transform that leads to it.
struct Place {
  std::array<float, 2> centre{};
  std::array<float, 4> axes{1, 0, 0, 1};  ///< By rows.

  static Place of(const Frame& f) {
    const Eigen::Matrix2f m = f.axes.cast<float>();
    return {{static_cast<float>(f.centre.x()), static_cast<float>(f.centre.y())}, {m(0, 0), m(0, 1), m(1, 0), m(1, 1)}};
  }
  Eigen::Vector2d point() const { return {centre[0], centre[1]}; }
  Frame frame() const { return {point(), (Eigen::Matrix2d() << axes[0], axes[1], axes[2], axes[3]).finished()}; }
};

/// A point of one image, and its place in another.
struct Tie {
  std::array<float, 2> from{};
  Place to;

  Eigen::Vector2d point() const { return {from[0], from[1]}; }
};

struct ImageFacts {
  std::int32_t width = 0;
  std::int32_t height = 0;
  double focalLength = 0;   ///< Pixels; 0 where unknown.
  std::string camera = {};  ///< This and the next two are from EXIF.
  std::string time = {};
  std::vector<double> position = {};  ///< Latitude, longitude and altitude; or empty.

  auto fields() { return std::tie(width, height, focalLength, camera, time, position); }
  double area() const { return 1.0 * width * height; }
  /// Where EXIF has none, COLMAP's guess.
  double likelyFocalLength() const { return focalLength > 0 ? focalLength : 1.2 * std::max(width, height); }
};

/// From which pairs are matched. COLMAP never sees them.
struct SeedFeatures {
  std::vector<Place> frames;
  std::string descriptors;

  auto fields() { return std::tie(frames, descriptors); }
};

struct Extraction {
  ImageFacts facts;
  SeedFeatures features;
  std::int32_t orientation = 1;  ///< EXIF's. The database does not keep it.

  auto fields() { return std::tie(facts, features, orientation); }
};

using StoredMatrix = std::array<double, 9>;  ///< By rows.

inline Eigen::Matrix3d fromStored(const StoredMatrix& m) {
  return Eigen::Map<const Eigen::Matrix3d>(m.data()).transpose();
}
inline StoredMatrix toStored(const Eigen::Matrix3d& m) {
  StoredMatrix stored{};
  Eigen::Map<Eigen::Matrix3d>(stored.data()) = m.transpose();
  return stored;
}

struct CalibratedCamera {
  bool known = false;
  StoredMatrix matrix{};
  Distortion distortion;

  Camera camera() const { return known ? Camera{fromStored(matrix), distortion} : Camera(); }
};

/// What matching has found of a pair, from the image with the smaller id to the other.
struct Link {
  std::int32_t matches = 0;  ///< 0 where they share nothing.
  bool searchedInFull = false;
  bool planar = false;
  StoredMatrix fundamental{};  ///< Of undistorted pixels, where both cameras are calibrated.
  StoredMatrix homography{};
  StoredMatrix rotation{};
  double rotationDoubt = 180;    ///< Degrees.
  std::vector<Tie> sketch = {};  ///< A few of the matches, well spread.
  bool weak = false;             ///< Things that merely look alike could agree as much.

  auto fields() {
    return std::tie(matches, searchedInFull, planar, fundamental, homography, rotation, rotationDoubt, sketch, weak);
  }
};

struct MatchedPair {
  Link link;
  std::vector<Tie> ties;  ///< Kept only until the tracks are made.

  auto fields() { return std::tie(link, ties); }
};

}  // namespace affmatch::detail
