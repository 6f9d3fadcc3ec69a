#pragma once

#include "hypotheses.hpp"

/// An unknown lens distorts a large plane. A pinhole's model then spends its epipole on the distortion, and loses what
/// stands off the plane. One radial term, as in FittedLens, straightens most lenses.
namespace affmatch::detail {

/// Undistorted, and without those for which that is impossible.
Points undistortedPoints(Points points, const CameraPair& lenses);
/// The inverse, for the positions.
Points distortedPoints(Points points, const CameraPair& lenses);

/// The scale at which supports with and without a lens are compared. Among precise matches, even a distortion that
/// stays well within the inlier threshold biases a pose.
double distortionScaleOf(const RobustFit& fit, const FitOptions& options);

/// The k1 under which the points best fit a model of the fit's kind. 0 unless their support grows by the factor
/// `gain`.
double estimateRadialDistortion(const RobustFit& fit, const Points& points, const FitOptions& options, double gain);

}  // namespace affmatch::detail
