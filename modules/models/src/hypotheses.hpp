#pragma once

#include "estimator.hpp"
#include "models/two_view_geometry.hpp"

namespace affmatch::detail {

inline constexpr std::size_t kMinMatches = 8;
inline constexpr std::size_t kSamplePoints = 600;  ///< Hypotheses are drawn from, and first refined on, this many.
inline constexpr int kLocalIterations = 4;
inline constexpr double kMinParallax = 3;          ///< In units of the inlier threshold.
inline constexpr double kLeastNoise = 0.05;        ///< Shared pixels.
inline constexpr double kFinalScaleInMedians = 6;  ///< Tukey's loss reaches this far, once the errors are known.

/// A model's error over what its residuals imply. Some errors it absorbs whole.
inline constexpr double kSystematicError = 2.5;

/// Of the inlier threshold, at which models are compared: a tight scale tells the true one from one that nearly fits.
inline constexpr double kJudgingShare = 0.7;

/// A fixed random choice in which small regions have more than their share: they hold the parallax.
Points sampleOf(const Points& points, std::size_t count, std::uint64_t seed);

/// The homography that most points fit, if there is one.
std::optional<Eigen::Matrix3d> dominantPlane(const Points& points, double maxError);

/// The same for the pure rotation between two cameras, as a homography.
std::optional<Eigen::Matrix3d> dominantRotation(const Points& points, const FitOptions& options);

/// Rough models of the options' kind, from the sample's points. LO-RANSAC gives one. The epipolar models
/// get others, since it stops early where most points lie on a plane.
Matrices proposeModels(const Points& points, const Estimator& sample, const FitOptions& options);

/// A plane's homography allows two poses.
void addPosesOfPlane(const Eigen::Matrix3d& plane, const CameraPair& cameras, Matrices& hypotheses);

}  // namespace affmatch::detail
