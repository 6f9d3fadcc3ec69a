#pragma once

#include <Eigen/LU>

#include "affmatch/matching/result.hpp"

namespace affmatch::detail {

inline bool isEpipolar(Model model) { return model == Model::Fundamental || model == Model::Essential; }

/// The transfer error, or the distance from the epipolar line, in shared pixels whose sides in B are `pixelInB`.
inline double modelError(Model kind, const Eigen::Matrix3d& matrix, const Eigen::Vector2d& a, const Eigen::Vector2d& b,
                         const Eigen::Matrix2d& pixelInB) {
  const Eigen::Vector3d image = matrix.leftCols<2>() * a + matrix.col(2);
  if (!isEpipolar(kind)) return (pixelInB.inverse() * (image.head<2>() / image.z() - b)).norm();
  return std::abs(image.head<2>().dot(b) + image.z()) / (pixelInB.transpose() * image.head<2>()).norm();
}

/// A model as a test for matches. The default admits all.
struct Constraint {
  Model kind = Model::None;
  Eigen::Matrix3d matrix = Eigen::Matrix3d::Identity();
  double maxError = 0;

  /// `slack` is added to the limit, for points that are not aligned.
  bool admits(const Match& match, double slack = 0) const;

  /// The same, from B to A.
  Constraint reversed() const;
};

/// options.maxModelError, or the default for options.model.
double maxModelError(const MatchOptions& options);

/// The same match, from B to A.
Match reversed(Match match);

}  // namespace affmatch::detail
