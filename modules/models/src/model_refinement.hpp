#pragma once

#include <Eigen/Core>
#include <vector>

#include "models/lo_ransac.hpp"
#include "models/residuals.hpp"

namespace affmatch::detail {

/// Fits models of one kind to a set of correspondences. Matrices go in and come out on pixels.
class ModelRefiner {
 public:
  /// The cameras matter only to Model::Essential.
  ModelRefiner(Model kind, std::vector<Correspondence> points, const CameraPair& cameras = {});

  const std::vector<Correspondence>& points() const { return points_; }
  std::vector<double> errors(const Eigen::Matrix3d& model) const;

  /// How well the points agree: each adds up to 1, and less the nearer its error is to `scale`.
  double support(const Eigen::Matrix3d& model, double scale) const { return score(model, scale).support; }
  RansacScore score(const Eigen::Matrix3d& model, double scale) const;

  /// Reweighted least squares under Tukey's loss, which ignores errors beyond `scale`. No step raises the loss.
  Eigen::Matrix3d refined(Eigen::Matrix3d model, double scale, int iterations) const;

  /// The model moved along each principal direction of its covariance, by what points that are `noise` shared pixels
  /// off would cause. Only the points' shares count as independent.
  std::vector<Eigen::Matrix3d> perturbed(const Eigen::Matrix3d& model, double noise) const;

 private:
  class Linearisation;
  Linearisation linearisedAt(const Eigen::Matrix3d& model) const;

  Model kind_;
  std::vector<Correspondence> points_;
  Eigen::Matrix3d conditionA_;  // from pixels to coordinates near 1
  Eigen::Matrix3d conditionB_;
};

/// Of the errors up to `limit`.
double medianError(std::vector<double> errors, double limit);

}  // namespace affmatch::detail
