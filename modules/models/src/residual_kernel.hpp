#pragma once

#include <Eigen/Core>

namespace affmatch::detail {

/// Correspondences by columns, in double precision: through a telephoto lens, the normal equations need it.
struct PointColumns {
  /// A metric takes three columns, the entries of an upper triangular matrix U. A planar model's error is |U miss|, and
  /// an epipolar model's is b' line / |U line|.
  enum Column { Ax, Ay, Bx, By, InlierMetric, NoiseMetric = InlierMetric + 3, Weight = NoiseMetric + 3, Count };
  static constexpr int kLanes = 4;  ///< The number of rows is a multiple of this.

  Eigen::Array<double, Eigen::Dynamic, Count> values;
  bool epipolar = false;
};

/// Of `count` rows from `first`, both multiples of kLanes. An error that is not finite becomes a very large one.
void squaredErrors(const PointColumns& points, const Eigen::Matrix3d& model, PointColumns::Column metric,
                   Eigen::Index first, Eigen::Index count, double* errors);

/// The weighted sum of r r' for each residual in the noise metric, where r holds its derivatives by the model's nine
/// entries and then the residual itself. So it has the normal matrix, the gradient and the cost.
Eigen::Matrix<double, 10, 10> normalEquations(const PointColumns& points, const Eigen::Matrix3d& model,
                                              const double* weights);

}  // namespace affmatch::detail
