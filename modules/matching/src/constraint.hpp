#pragma once

#include <Eigen/LU>

#include "affmatch/matching/result.hpp"
#include "models/residuals.hpp"

namespace affmatch::detail {

/// A model as a test for matches. The default admits all.
struct Constraint {
  Model kind = Model::None;
  Eigen::Matrix3d matrix = Eigen::Matrix3d::Identity();
  double maxError = 0;
  double minMotion = 0;     ///< Pixels between a match's two points. It rules out what is fixed to the camera.
  CameraPair cameras = {};  ///< For their distortion.

  /// `slack` is added to the limit, for points that are not aligned.
  bool admits(const Match& match, double slack = 0) const;

  /// The same, from B to A.
  Constraint reversed() const;
};

/// options.maxModelError, or the default for options.model.
double maxModelError(const MatchOptions& options);

CameraPair camerasOf(const MatchOptions& options);

/// The match as a model sees it, but for any distortion.
Correspondence correspondenceOf(const Match& match);

/// The same match, from B to A.
Match reversed(Match match);

}  // namespace affmatch::detail
