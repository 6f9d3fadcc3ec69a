#pragma once

#include "models/residuals.hpp"

namespace affmatch::detail {

/// The points of one image as homogeneous columns, in coordinates near 1. A solver reads as many as it needs.
using Sample = Eigen::Matrix<double, 3, 7>;

/// The models through minimalSampleOf(kind) points. There are none for a degenerate sample, or for one that no scene
/// could give: a plane that folds, or points on both sides of an epipole. A homography or an affine transform may
/// reverse orientation. An essential matrix needs the points in their cameras' coordinates.
Matrices solveMinimal(Model kind, const Sample& a, const Sample& b);

/// The essential matrices through five points, up to ten (Nister, PAMI 2004).
Matrices solveFivePoints(const Sample& a, const Sample& b);

/// The rotation that best takes the unit rays a to the rays b, given the sum of b a'. Two rays determine it.
Eigen::Matrix3d solveRotation(const Eigen::Matrix3d& products);

/// As columns of nine entries, an orthonormal basis of the matrices M with b' M a = 0 for the first `Count` points.
template <int Count>
Eigen::Matrix<double, 9, 9 - Count> epipolarNullSpace(const Sample& a, const Sample& b) {
  // Householder reflections take the equations to the first axes; the other axes are then reflected back.
  Eigen::Matrix<double, 9, Count> normals;
  for (int i = 0; i < Count; ++i) normals.col(i) << a(0, i) * b.col(i), a(1, i) * b.col(i), a(2, i) * b.col(i);
  for (int i = 0; i < Count; ++i) {
    normals.col(i).head(i).setZero();
    normals(i, i) += std::copysign(normals.col(i).norm(), normals(i, i));
    normals.col(i).normalize();
    for (int j = i + 1; j < Count; ++j) normals.col(j) -= 2 * normals.col(i).dot(normals.col(j)) * normals.col(i);
  }
  Eigen::Matrix<double, 9, 9 - Count> basis = Eigen::Matrix<double, 9, 9>::Identity().rightCols<9 - Count>();
  for (int i = Count - 1; i >= 0; --i) basis -= 2 * normals.col(i) * (normals.col(i).transpose() * basis).eval();
  return basis;
}

}  // namespace affmatch::detail
