#pragma once

#include <Eigen/Core>
#include <filesystem>
#include <vector>

#include "affmatch/geometry/ellipse.hpp"

/// Readers of small text files. docs/formats.md lists the encodings, separators and locales that they all accept.
/// They throw FileError with the file, the line and the cause.
namespace affmatch {

/// An invertible 3x3 matrix, such as a homography or a camera matrix: nine numbers by rows, OpenCV's XML or YAML,
/// or the JSON of matches with a homography.
Eigen::Matrix3d readMatrix(const std::filesystem::path& path);

struct EllipsePairs {
  std::vector<Ellipse> first;
  std::vector<Ellipse> second;
};

/// A table with the columns x1 y1 a1 b1 theta1 x2 y2 a2 b2 theta2, in any order and among others.
EllipsePairs readEllipsePairs(const std::filesystem::path& path);

}  // namespace affmatch
