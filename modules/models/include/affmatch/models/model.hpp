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

/// What the matches show of the scene and the cameras.
enum class Configuration {
  General,    ///< A scene in depth, from two places.
  Planar,     ///< One homography explains the matches. Without intrinsics, a turn on the spot looks the same.
  Panoramic,  ///< The camera only turned. The pose has no translation, and `matrix` is one of many that fit.
};

/// "general", "planar" or "panoramic".
const char* toString(Configuration configuration);

/// X_b = rotation * X_a + translation, with |translation| = 1; or 0 for Configuration::Panoramic.
struct RelativePose {
  Eigen::Matrix3d essential;
  Eigen::Matrix3d rotation;
  Eigen::Vector3d translation;
  double rotationUncertainty = 0;     ///< Degrees.
  double translationUncertainty = 0;  ///< Of its direction, in degrees.
};

struct FittedModel {
  Model kind = Model::None;
  /// On pixels: b ~ matrix * a for an affinity or a homography, and b' * matrix * a = 0 for the epipolar models.
  /// Where a lens distorts, it holds for the undistorted pixels.
  Eigen::Matrix3d matrix = Eigen::Matrix3d::Identity();
  /// Of the matches that obey it, in pixels of the coarser image.
  double medianError = 0;
  /// For Model::Essential.
  std::optional<RelativePose> pose;
  Configuration configuration = Configuration::General;
  /// The error to expect over all that both images show, also far from the matches. In pixels of the coarser image.
  double uncertainty = 0;
};

}  // namespace affmatch
