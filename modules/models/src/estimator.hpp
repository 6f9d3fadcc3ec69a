#pragma once

#include "minimal_solvers.hpp"
#include "residual_kernel.hpp"

namespace affmatch::detail {

/// Solves, scores and refines models of one kind on a set of correspondences. Matrices go in and come out on pixels.
/// The one loss is Tukey's, which ignores errors beyond its `scale`.
class Estimator {
 public:
  /// The cameras matter only to Model::Essential.
  Estimator(Model kind, Points points, const CameraPair& cameras = {});

  Model kind() const { return kind_; }
  const Points& points() const { return points_; }

  /// The models through a minimal sample, which need not be of these points.
  Matrices solve(const std::array<const Correspondence*, 7>& sample) const;

  std::vector<double> errors(const Eigen::Matrix3d& model) const;

  /// How well the points agree: each adds up to its weight, and less the nearer its error is to `scale`. It is 0 for a
  /// model that falls far behind the pace that leads to `toBeat`.
  double support(const Eigen::Matrix3d& model, double scale, double toBeat = 0) const;

  /// Levenberg-Marquardt on reweighted squares. No step raises the loss.
  Eigen::Matrix3d refined(const Eigen::Matrix3d& start, double scale, int iterations) const;

  /// The model moved along each principal direction of its covariance, by what points that are `noise` shared pixels
  /// off would cause. Only the points' shares count as independent.
  Matrices perturbed(const Eigen::Matrix3d& model, double noise) const;

 private:
  Eigen::Matrix3d conditioned(const Eigen::Matrix3d& model) const { return fromLeft_ * model * fromRight_; }
  Eigen::Matrix3d onPixels(const Eigen::Matrix3d& model) const { return toLeft_ * model * conditionA_; }
  Eigen::ArrayXd squared(const Eigen::Matrix3d& model, PointColumns::Column metric) const;

  Model kind_;
  Points points_;
  Eigen::Matrix3d conditionA_, conditionB_;  // from pixels to coordinates near 1
  Eigen::Matrix3d toLeft_, fromLeft_, fromRight_;
  PointColumns columns_;  // conditioned
  double totalWeight_ = 0;
};

/// Of the errors up to `limit`.
double medianError(std::vector<double> errors, double limit);

}  // namespace affmatch::detail
