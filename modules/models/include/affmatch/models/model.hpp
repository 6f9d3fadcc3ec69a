#pragma once

#include <Eigen/Core>
#include <optional>
#include <string>

namespace affmatch {

/// The one relation that all matches must obey. With None, surfaces may bend and objects move apart.
enum class Model { None, Affine, Homography, Fundamental, Essential };

/// The enumerator's name in lower case. The inverse throws std::invalid_argument, listing the names.
const char* toString(Model model);
Model modelNamed(const std::string& name);

/// X_b = rotation * X_a + translation, with |translation| = 1.
struct RelativePose {
  Eigen::Matrix3d essential;
  Eigen::Matrix3d rotation;
  Eigen::Vector3d translation;
};

struct FittedModel {
  Model kind = Model::None;
  /// On pixels: b ~ matrix * a for an affinity or a homography, and b' * matrix * a = 0 for the epipolar models.
  Eigen::Matrix3d matrix = Eigen::Matrix3d::Identity();
  /// Of the matches that obey it, in pixels of the coarser image.
  double medianError = 0;
  /// For Model::Essential.
  std::optional<RelativePose> pose;
};

}  // namespace affmatch
