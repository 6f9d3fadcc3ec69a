#pragma once

#include <Eigen/Core>
#include <optional>
#include <string>

namespace affmatch {

/// The one relation that all matches must fit. With None, surfaces may bend and objects move apart.
/// A translation only shifts; a rigid motion also turns; a similarity also scales.
enum class Model { None, Affine, Homography, Fundamental, Essential, Translation, Rigid, Similarity };

/// The enumerator's name in lower case. The inverse throws std::invalid_argument, listing the names.
const char* toString(Model model);
Model modelNamed(const std::string& name);

/// What the matches show of the scene and the cameras.
enum class Configuration {
  General,    ///< A non-planar scene, from two places.
  Planar,     ///< One homography explains the matches. Without intrinsics, a pure rotation looks the same.
  Panoramic,  ///< The camera only rotated. The pose has no translation, and `matrix` is one of many that fit.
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
  bool usedVanishingPoints = false;   ///< Whether the images' line segments helped to determine it.
};

/// A distortion that the matches plainly show, and that no calibration has named.
struct FittedLens {
  /// OpenCV's k1 of both images, for a principal point in the middle and a focal length of half the diagonal.
  double k1 = 0;
  Eigen::Matrix3d matrix;  ///< The epipolar model for pixels that are undistorted by it.
};

/// Cameras with square pixels and their axes in the middle of the images, whose focal lengths the matches have given.
struct EstimatedIntrinsics {
  Eigen::Matrix3d a;
  Eigen::Matrix3d b;
  double uncertainty = 0;  ///< Of the focal lengths, as a share of them.
};

/// A triangulated match, in A's camera and for a baseline of 1.
struct ScenePoint {
  Eigen::Vector3d position;
  /// Of its surface, towards the camera, from the match's affine transform. Zero where that is unknown.
  Eigen::Vector3d normal;
};

struct FittedModel {
  Model kind = Model::None;
  /// On pixels: b ~ matrix * a for the models of a plane, and b' * matrix * a = 0 for the epipolar ones.
  /// Where the options name a lens, it holds for the undistorted pixels.
  Eigen::Matrix3d matrix = Eigen::Matrix3d::Identity();
  /// Of the matches that fit it, in pixels of the coarser image.
  double medianError = 0;
  /// For Model::Essential.
  std::optional<RelativePose> pose;
  Configuration configuration = Configuration::General;
  /// The error to expect over all that both images show, also far from the matches. In pixels of the coarser image.
  double uncertainty = 0;
  /// For the epipolar models. The matches then fit the lens's matrix, and a fundamental `matrix` only roughly.
  std::optional<FittedLens> lens = std::nullopt;
  /// Set where `kind` is too simple for the matched surface: the simplest model that fits, or Model::None. `matrix` is
  /// then the least-squares fit to all matches, most of which are not its inliers.
  std::optional<Model> needed = std::nullopt;
  /// As it was given or estimated, in the unit of `medianError`.
  double inlierThreshold = 0;
  /// For Model::Essential, where no intrinsics were given.
  std::optional<EstimatedIntrinsics> intrinsics = std::nullopt;
};

}  // namespace affmatch
