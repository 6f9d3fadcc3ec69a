// One model for a set of regions.
#include <utility>

#include "grouping.hpp"
#include "hypotheses/agreement.hpp"
#include "hypotheses/hypothesis.hpp"
#include "pair/ablation.hpp"

namespace affmatch::detail {
namespace {

constexpr double kFlatError = 3;  // shared pixels from a homography
constexpr std::size_t kFlatSamples = 400;

/// The inliers, in the regions that fit the model as a whole.
Regions inliersOf(Regions regions, const Constraint& model) {
  const auto isInlier = [&](const Match& match) { return model.isInlier(match); };
  const Regions all = keepMatchesIf(regions, isInlier),
                fitting = keepMatchesIf(takeFittingRegions(regions, isInlier), isInlier);
  // Where hardly a region fits, the model is the wrong one for the scene, and its inliers are all that can be said.
  return 2 * matchCount(fitting) >= matchCount(all) ? fitting : all;
}

/// On smooth texture a region drifts as it grows, and a general model follows the drift. The whole images do not.
bool pixelsPrefer(const Pair& pair, const std::optional<RobustFit>& simple, const std::optional<RobustFit>& general) {
  if (!simple || !general || !pair.alignsPixels()) return false;
  const auto agreementOf = [&](const RobustFit& fit) {
    return agreementUnder(fit.model.matrix, *pair.a.pixels, *pair.b.pixels, kFineSigma).share;
  };
  const double share = agreementOf(*simple);
  return 2 * share > 1 && share > agreementOf(*general);
}

Points correspondencesOf(const std::vector<Match>& matches, const CameraPair& cameras) {
  Points points;
  points.reserve(matches.size());
  for (const Match& match : matches)
    points.emplace_back(undistorted(correspondenceOf(match), cameras)).row = static_cast<int>(&match - matches.data());
  return points;
}

}  // namespace

FitOptions fitOptionsOf(const MatchOptions& options, const std::optional<std::array<Box, 2>>& extents) {
  const bool usualCameras =
      extents && options.maxModelError == 0 && !distorts(options.distortionA) && !distorts(options.distortionB);
  FitOptions fitting{options.model, maxModelError(options), camerasOf(options), extents, options.seed, usualCameras};
  fitting.estimatesFocalLengths = options.model == Model::Essential && !options.intrinsicsA;
  return fitting;
}

Hypothesis fitHypothesis(const Pair& pair, RegionSet regionSet, const std::optional<RobustFit>& previous) {
  if (pair.model() == Model::None) return {std::move(regionSet), {}};

  const Regions all = std::move(regionSet.regions);
  FitOptions options = fitOptionsOf(pair.options, {{extentOf(pair.a), extentOf(pair.b)}});
  if (previous && previous->model.kind == options.kind) options.previous = previous->model.matrix;
  const TwoViewGeometry geometry = estimateTwoViewGeometry(correspondencesOf(matchesOf(all), options.cameras), options);
  const auto hypothesisOf = [&](const std::optional<RobustFit>& fit, Regions regions) {
    const double ratio = static_cast<double>(matchCount(regions)) / std::max(1.0, static_cast<double>(matchCount(all)));
    Hypothesis hypothesis{regionSet, fit, {}, ratio};
    hypothesis.regionSet.regions = std::move(regions);
    hypothesis.collinear = geometry.collinear;
    return hypothesis;
  };
  const std::optional<GeneralSurface>& surface = geometry.general;
  if (surface && !pixelsPrefer(pair, geometry.fit, surface->plane)) {
    const std::vector<VerifiedMatch> rows = flattened(all);
    std::vector<VerifiedMatch> own;
    for (const Correspondence& c : surface->points) own.push_back(rows[c.row]);
    Hypothesis general =
        hypothesisOf(surface->plane, inliersOf(grouped(own, all), constraintOf(pair.options, surface->plane)));
    general.simplified = surface->bestFit;
    if (significanceOf(pair, general.regionSet) >= 1 && isEnabled("model selection")) return general;
  }
  return hypothesisOf(geometry.fit,
                      geometry.fit ? inliersOf(all, constraintOf(pair.options, geometry.fit)) : Regions());
}

Hypothesis withoutRunnerUp(const Pair& pair, Hypothesis hypothesis) {
  if (!hypothesis.fit || !std::exchange(hypothesis.fit->runnerUp, std::nullopt)) return hypothesis;
  hypothesis.regionSet.regions = inliersOf(hypothesis.regionSet.regions, constraintOf(pair.options, hypothesis.fit));
  return hypothesis;
}

Constraint constraintOf(const MatchOptions& options, const std::optional<RobustFit>& fit) {
  if (!fit) return {};
  const std::optional<FittedLens>& lens = fit->model.lens;
  return {fit->model.kind,        lens ? lens->matrix : fit->model.matrix,
          maxModelError(options), lens ? fit->lenses : camerasOf(options),
          std::nullopt,           fit->runnerUp};
}

std::optional<FittedModel> fitAndKeep(std::vector<Match>& matches, const MatchOptions& options) {
  const std::optional<RobustFit> fit =
      estimateTwoViewGeometry(correspondencesOf(matches, camerasOf(options)), fitOptionsOf(options)).fit;
  if (!fit) return std::nullopt;
  Constraint model = constraintOf(options, fit);
  model.runnerUp.reset();
  matches.erase(std::remove_if(matches.begin(), matches.end(), [&](const Match& m) { return !model.isInlier(m); }),
                matches.end());
  return fit->model;
}

bool fitsModel(const Constraint& model, Regions regions) {
  const Regions fitting = takeFittingRegions(regions, [&](const Match& match) { return model.isInlier(match); });
  return matchCount(fitting) > matchCount(regions);
}

double shareOnPlane(const Regions& regions) {
  const std::vector<Match> matches = matchesOf(regions);
  Points some;
  for (std::size_t i = 0; i < matches.size(); i += matches.size() / kFlatSamples + 1)
    some.push_back(correspondenceOf(matches[i]));
  const std::optional<RobustFit> plane = estimateTwoViewGeometry(some, {Model::Homography, kFlatError}).fit;
  return plane ? static_cast<double>(plane->inliers.size()) / static_cast<double>(some.size()) : 1;
}

}  // namespace affmatch::detail
