#pragma once

#include "models/robust_fit.hpp"
#include "pair/findings.hpp"
#include "pair/pair.hpp"

namespace affmatch::detail {

/// A motion that keeps the picture upright and its shapes exact: a shift and a scale, after any quarter turns. Logos,
/// menus, dust and a sensor's pattern move so, whatever the scene does. So does the scene before a fixed camera.
struct Reframing {
  Eigen::Matrix3d matrix;
  bool still = false;    ///< Whether it also takes A's frame to about B's.
  double agreement = 1;  ///< Of the texture that it puts in view in both images, the share that agrees.
  cv::Mat1b explained;   ///< That texture, in A. Empty without pixels, and where all agrees.
};

/// Regions that one motion binds.
struct Explanation {
  Findings findings;             ///< Its matches are these regions'.
  std::optional<RobustFit> fit;  ///< Of the pair's model. Empty where it has none.
  std::optional<Reframing> reframing = std::nullopt;
  double obeyingShare = 1;  ///< Of the matches to which its model was first fitted.
};

/// The motions that the findings hold, with the one that the model's fit prefers first. Without a model, only a still
/// part is set apart from the rest.
std::vector<Explanation> explain(const Pair& pair, const Findings& findings);

/// Fits the pair's model, and keeps only what obeys it: nothing, if none fits.
Explanation bound(const Pair& pair, Findings findings);

/// The explanation's model as a test for matches.
Binding bindingOf(const MatchOptions& options, const std::optional<RobustFit>& fit);

/// With its uncertainty over what images of these extents have in common.
FittedModel assessedModel(const RobustFit& fit, const MatchOptions& options, const Box& extentA, const Box& extentB);

/// Fits the options' model to matches that are all trusted, and removes those that do not obey it.
std::optional<FittedModel> fitAndKeep(std::vector<Match>& matches, const MatchOptions& options);

/// Whether most of the matches obey the model.
bool binds(const Constraint& model, const std::vector<VerifiedMatch>& matches);

/// The share of the matches that one homography explains.
double shareOnPlane(const std::vector<VerifiedMatch>& matches);

}  // namespace affmatch::detail
