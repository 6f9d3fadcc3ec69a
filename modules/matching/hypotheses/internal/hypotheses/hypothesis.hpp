#pragma once

#include "models/robust_fit.hpp"
#include "pair/pair.hpp"
#include "pair/region_set.hpp"

namespace affmatch::detail {

/// A motion that keeps the picture upright and its shapes exact: a shift and a scale, after any right-angle rotations.
/// Logos, menus, dust and a sensor's pattern move so, whatever the scene does. So does the scene before a fixed camera.
struct AxisAlignedMotion {
  Eigen::Matrix3d matrix;
  bool still = false;    ///< Whether it also takes A's frame to about B's.
  double agreement = 1;  ///< Of the texture that it puts in view in both images, the share that agrees.
  cv::Mat1b explained;   ///< That texture, in A. Empty without pixels, and where all agrees.
};

/// Regions that one motion binds.
struct Hypothesis {
  RegionSet regionSet;           ///< Its matches are these regions'.
  std::optional<RobustFit> fit;  ///< Of the pair's model. Empty where it has none.
  std::optional<AxisAlignedMotion> axisAligned = std::nullopt;
  double inlierRatio = 1;  ///< Of the matches to which its model was first fitted.
};

/// The motions that the regions hold, with the one that the model's fit prefers first. Without a model, only a still
/// part is set apart from the rest.
std::vector<Hypothesis> formHypotheses(const Pair& pair, const RegionSet& regionSet);

/// Fits the pair's model, and keeps only what fits it: nothing, if none fits.
Hypothesis fitHypothesis(const Pair& pair, RegionSet regionSet);

/// The hypothesis's model as a test for matches.
ModelConstraints constraintsOf(const MatchOptions& options, const std::optional<RobustFit>& fit);

/// With its uncertainty over what images of these extents have in common.
FittedModel assessedModel(const RobustFit& fit, const MatchOptions& options, const Box& extentA, const Box& extentB);

/// Fits the options' model to matches that are all trusted, and removes those that do not fit it.
std::optional<FittedModel> fitAndKeep(std::vector<Match>& matches, const MatchOptions& options);

/// Whether most of the matches fit the model.
bool areInliers(const Constraint& model, const std::vector<VerifiedMatch>& matches);

/// The share of the matches that one homography explains.
double shareOnPlane(const std::vector<VerifiedMatch>& matches);

}  // namespace affmatch::detail
