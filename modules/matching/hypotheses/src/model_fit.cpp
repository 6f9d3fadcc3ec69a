// One model for a set of regions.
#include "model_fit.hpp"

#include "grouping.hpp"

namespace affmatch::detail {
namespace {

constexpr double kFlatError = 3;  // shared pixels from a homography
constexpr std::size_t kFlatSamples = 400;

FitOptions fitOptionsOf(const MatchOptions& options) {
  return {options.model, maxModelError(options), camerasOf(options), std::nullopt, options.seed};
}

}  // namespace

VerifiedMatches inliersOf(VerifiedMatches matches, const Constraint& model) {
  const auto isInlier = [&](const Match& match) { return model.isInlier(match); };
  const auto inliersAmong = [&](VerifiedMatches some) {
    some.erase(std::remove_if(some.begin(), some.end(), [&](const VerifiedMatch& one) { return !isInlier(one.match); }),
               some.end());
    return some;
  };
  VerifiedMatches all = inliersAmong(matches), inRegions = inliersAmong(takeFittingRegions(matches, isInlier));
  // Where hardly a region fits, the model is the wrong one for the scene, and its inliers are all that can be said.
  return 2 * inRegions.size() >= all.size() ? inRegions : all;
}

std::optional<RobustFit> fitTo(const std::vector<Match>& matches, const MatchOptions& options,
                               const std::optional<std::array<Box, 2>>& extents, bool fromFewPoints) {
  FitOptions fitting = fitOptionsOf(options);
  fitting.fromFewPoints = fromFewPoints;
  if (options.maxModelError == 0 && !distorts(options.distortionA) && !distorts(options.distortionB))
    fitting.extents = extents;
  std::vector<Correspondence> points;
  points.reserve(matches.size());
  for (const Match& match : matches) points.push_back(undistorted(correspondenceOf(match), fitting.cameras));
  return fitRobustly(std::move(points), fitting);
}

FittedModel assessedModel(const RobustFit& fit, const MatchOptions& options, const Box& extentA, const Box& extentB) {
  FitOptions fitting = fitOptionsOf(options);
  fitting.kind = fit.model.kind;
  return assessed(fit, fitting, extentA, extentB);
}

std::vector<FittedModel> otherPosesOf(const RobustFit& fit, const MatchOptions& options) {
  return rivalModels(fit, fitOptionsOf(options));
}

Constraint constraintOf(const MatchOptions& options, const std::optional<RobustFit>& fit) {
  if (!fit) return {};
  const std::optional<FittedLens>& lens = fit->model.lens;
  return {fit->model.kind, lens ? lens->matrix : fit->model.matrix, maxModelError(options),
          lens ? fit->lenses : camerasOf(options)};
}

std::optional<FittedModel> fitAndKeep(std::vector<Match>& matches, const MatchOptions& options) {
  const std::optional<RobustFit> fit = fitTo(matches, options, std::nullopt);
  if (!fit) return std::nullopt;
  Box inA{matches[0].a.centre, matches[0].a.centre}, inB{matches[0].b.centre, matches[0].b.centre};
  for (const Match& m : matches) {
    inA = {inA.min.cwiseMin(m.a.centre), inA.max.cwiseMax(m.a.centre)};
    inB = {inB.min.cwiseMin(m.b.centre), inB.max.cwiseMax(m.b.centre)};
  }
  const Constraint model = constraintOf(options, fit);
  matches.erase(std::remove_if(matches.begin(), matches.end(), [&](const Match& m) { return !model.isInlier(m); }),
                matches.end());
  return assessedModel(*fit, options, inA, inB);
}

bool fitsModel(const Constraint& model, VerifiedMatches matches) {
  const std::size_t fitting =
      takeFittingRegions(matches, [&](const Match& match) { return model.isInlier(match); }).size();
  return fitting > matches.size();
}

double shareOnPlane(const std::vector<VerifiedMatch>& matches) {
  std::vector<Correspondence> some;
  for (std::size_t i = 0; i < matches.size(); i += matches.size() / kFlatSamples + 1)
    some.push_back(correspondenceOf(matches[i].match));
  const std::optional<RobustFit> plane = fitRobustly(some, {Model::Homography, kFlatError});
  return plane ? static_cast<double>(plane->inliers.size()) / static_cast<double>(some.size()) : 1;
}

}  // namespace affmatch::detail
