#pragma once

#include "models/two_view_geometry.hpp"
#include "pair/pair.hpp"
#include "pair/region_set.hpp"

namespace affmatch::detail {

/// With this much agreement, an axis-aligned motion is the scene's; with less than the second, it may be an overlay's.
inline constexpr double kSceneAgreement = 0.6;
inline constexpr double kOverlayAgreement = 0.4;

/// A translation and a uniform scale, after any right-angle rotation. Logos, menus, dust and fixed-pattern noise move
/// so, whatever the scene does. So does the scene before a fixed camera.
struct AxisAlignedMotion {
  Eigen::Matrix3d matrix;
  bool isStatic = false;     ///< Whether it also takes A's frame to about B's.
  double agreement = 1;      ///< Of the texture that it puts in view in both images, the share that agrees.
  cv::Mat1b explained = {};  ///< That texture, in A. Empty without pixels, and where all agrees.
  bool edgesAgree = true;    ///< Whether the edges of the rest agree, as they do by day and by night.

  bool mayBeOverlay() const { return agreement <= (isStatic ? kSceneAgreement : kOverlayAgreement); }
};

/// Which version of the pair a search looks at.
enum class SearchPass {
  Whole,
  AnyShape,  ///< Also with the rotations and scales that the model rules out, in case it is too simple.
  Rest,      ///< Beside an overlay.
  Mirror,    ///< With B's mirror image.
};

/// Regions that follow one motion.
struct Hypothesis {
  RegionSet regionSet;           ///< With only the regions that follow it.
  std::optional<RobustFit> fit;  ///< Of the pair's model. Empty where it has none.
  std::optional<AxisAlignedMotion> axisAligned = std::nullopt;
  double inlierRatio = 1;  ///< Among the matches to which its model was first fitted.
  SearchPass pass = SearchPass::Whole;
  bool fromPoints = false;  ///< Whether its evidence is that the caller's matches agree on a model.
  /// Where the pair's model is too simple for these regions, its best fit. `fit` is then a homography, or empty if none
  /// fits either.
  std::optional<FittedModel> simplified = std::nullopt;
  bool collinear = false;  ///< Whether its matches lie on a line.
  bool overlay = false;    ///< Whether it is taken for a logo, a menu or dust.
  double prior = 1;        ///< That it is the motion which the caller means, in relation to the others.

  /// The pair's model. Empty where the pair has none.
  std::optional<FittedModel> model() const { return simplified || !fit ? simplified : fit->model; }
  bool isStatic() const { return axisAligned && axisAligned->isStatic; }
};

using Hypotheses = std::vector<Hypothesis>;

/// The motions among the regions, the best supported first. Without a model, only a static part is set apart.
Hypotheses formHypotheses(const Pair& pair, const RegionSet& regionSet);

/// Fits the pair's model, and keeps only its inliers: none, if no model fits. Where a more general model explains
/// far more of the same surface, that one is kept. A `previous` fit to most of the same matches is refined.
Hypothesis fitHypothesis(const Pair& pair, RegionSet regionSet,
                         const std::optional<RobustFit>& previous = std::nullopt);

/// A pose keeps its runner-up's inliers too, so that each fit can compare the two on equal terms. This drops those.
Hypothesis withoutRunnerUp(const Pair& pair, Hypothesis hypothesis);

/// A fitted model as an inlier test. Without one, every match is an inlier.
Constraint constraintOf(const MatchOptions& options, const std::optional<RobustFit>& fit);

/// Given the images' extents, the fit also estimates a radial distortion that the options do not state.
FitOptions fitOptionsOf(const MatchOptions& options, const std::optional<std::array<Box, 2>>& extents = std::nullopt);

/// Fits the options' model and removes the outliers.
std::optional<FittedModel> fitAndKeep(std::vector<Match>& matches, const MatchOptions& options);

/// Whether most of the matches lie in regions that fit the model.
bool fitsModel(const Constraint& model, Regions regions);

/// The share of the matches that one homography explains.
double shareOnPlane(const Regions& regions);

}  // namespace affmatch::detail
