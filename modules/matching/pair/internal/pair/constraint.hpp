#pragma once

#include <Eigen/LU>

#include "affmatch/matching/result.hpp"
#include "models/residuals.hpp"

namespace affmatch::detail {

/// A match that is not aligned photometrically may lie farther off, by its standard deviation over this one.
inline constexpr double kUsualDeviation = 0.35;  // shared pixels

/// A model as a test for matches. The default admits all.
struct Constraint {
  Model kind = Model::None;
  Eigen::Matrix3d matrix = Eigen::Matrix3d::Identity();
  double maxError = 0;
  CameraPair cameras = {};                                    ///< For their distortion.
  std::optional<Eigen::Matrix3d> knownMotion = std::nullopt;  ///< A homography that no match may follow.
  std::optional<Eigen::Matrix3d> runnerUp = std::nullopt;     ///< Another pose, whose inliers are admitted too.

  /// `slack` is added to the limit, for points that are not aligned.
  bool isInlier(const Match& match, double slack = 0) const;

  /// The same, from B to A.
  Constraint reversed() const;
};

/// The match's error under the model, in shared pixels, whatever its covariance.
double residualOf(const Match& match, const Constraint& model);

/// Whether the homography takes one point to the other, to a pixel or so.
bool follows(const Eigen::Matrix3d& motion, const Eigen::Vector2d& a, const Eigen::Vector2d& b);

/// options.maxModelError, or the default for options.model.
double maxModelError(const MatchOptions& options);

CameraPair camerasOf(const MatchOptions& options);

/// The match as a model sees it, but for any distortion.
Correspondence correspondenceOf(const Match& match);

/// The same match, from B to A.
Match reversed(Match match);

}  // namespace affmatch::detail
