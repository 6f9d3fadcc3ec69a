#pragma once

#include "models/robust_fit.hpp"

namespace affmatch::detail {

using Points = std::vector<Correspondence>;
using Matrices = std::vector<Eigen::Matrix3d>;

inline constexpr std::size_t kMinMatches = 8;
inline constexpr std::size_t kSamplePoints = 600;  ///< Hypotheses are drawn from, and first refined on, this many.
inline constexpr int kLocalIterations = 4;
inline constexpr double kMinParallax = 3;          ///< In units of the model's largest error.
inline constexpr double kLeastNoise = 0.05;        ///< Shared pixels.
inline constexpr double kFinalScaleInMedians = 6;  ///< Tukey's loss reaches this far, once the errors are known.

/// A model's error over what its residuals imply. Some errors it absorbs whole.
inline constexpr double kSystematicError = 2.5;

/// Of the largest error, at which models are compared: a tight scale tells the true one from one that nearly fits.
inline constexpr double kJudgingShare = 0.7;

/// A fixed random choice in which small regions have more than their share: they hold the parallax.
Points sampleOf(const Points& points, std::size_t count, std::uint64_t seed);

/// The homography that most points fit, if there is one.
std::optional<Eigen::Matrix3d> dominantPlane(const Points& sample, double maxError);

/// Rough models of the options' kind, by several means, since each fails on some scenes.
Matrices proposeModels(const Points& points, const Points& sample, const std::optional<Eigen::Matrix3d>& plane,
                       const FitOptions& options);

/// Every F = [e]x H fits a dominant plane H. So this lets the matches off the plane alone choose the epipole e.
Eigen::Matrix3d planeAndParallax(const Eigen::Matrix3d& plane, const Points& points, double maxError);

/// A plane's homography allows two poses.
void addPosesOfPlane(const Eigen::Matrix3d& plane, const CameraPair& cameras, Matrices& hypotheses);

}  // namespace affmatch::detail
