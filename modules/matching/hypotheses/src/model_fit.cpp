// One model for a set of regions.
#include "hypotheses/hypothesis.hpp"

namespace affmatch::detail {
namespace {

constexpr double kLeastTrust = 0.3;   // in a region that may be chance
constexpr double kInlierShare = 0.6;  // of a region's matches; with fewer, those that fit the model do so by chance
constexpr double kFlatError = 3;      // shared pixels from a homography
constexpr std::size_t kFlatSamples = 400;

FitOptions fitOptionsOf(const MatchOptions& options) {
  return {options.model, maxModelError(options), camerasOf(options)};
}

bool hasDistortion(const MatchOptions& options) {
  const auto distorts = [](const Distortion& lens) {
    return lens.fisheye || lens.coefficients != Distortion().coefficients;
  };
  return distorts(options.distortionA) || distorts(options.distortionB);
}

/// The matches that fit a model, in the regions that do so as a whole.
std::vector<VerifiedMatch> inlying(const std::vector<VerifiedMatch>& verified, const Constraint& constraint) {
  std::map<int, double> surplus;
  std::vector<VerifiedMatch> kept;
  for (const VerifiedMatch& one : verified) {
    surplus[one.match.region] -= kInlierShare;
    if (!constraint.isInlier(one.match)) continue;
    surplus[one.match.region] += 1;
    kept.push_back(one);
  }
  std::vector<VerifiedMatch> whole;
  std::copy_if(kept.begin(), kept.end(), std::back_inserter(whole),
               [&](const VerifiedMatch& one) { return surplus[one.match.region] >= 0; });
  // Where no region fits, the model is the wrong one for the scene, and its inliers are all that can be said.
  return 2 * whole.size() >= kept.size() ? whole : kept;
}

/// The options' model, through their lenses. With the images' extents, also through one that they do not name.
std::optional<RobustFit> fitTo(const std::vector<VerifiedMatch>& matches, const MatchOptions& options,
                               const std::optional<std::array<Box, 2>>& extents) {
  FitOptions fitting = fitOptionsOf(options);
  if (options.maxModelError == 0 && !hasDistortion(options)) fitting.extents = extents;
  std::vector<Correspondence> points;
  points.reserve(matches.size());
  for (const VerifiedMatch& one : matches) {
    points.push_back(undistorted(correspondenceOf(one.match), fitting.cameras));
    points.back().trust =
        kLeastTrust + (1 - kLeastTrust) * std::clamp(one.record.evidence / kConclusiveEvidence, 0.0, 1.0);
  }
  return fitRobustly(std::move(points), fitting);
}

}  // namespace

FittedModel assessedModel(const RobustFit& fit, const MatchOptions& options, const Box& extentA, const Box& extentB) {
  return assessed(fit, fitOptionsOf(options), extentA, extentB);
}

ModelConstraints constraintsOf(const MatchOptions& options, const std::optional<RobustFit>& fit) {
  if (!fit) return {};
  const std::optional<FittedLens>& lens = fit->model.lens;
  ModelConstraints constraints{{options.model, lens ? lens->matrix : fit->model.matrix, maxModelError(options),
                                lens ? fit->lenses : camerasOf(options)},
                               {}};
  if (!fit->rivals.empty()) constraints.rival.emplace(constraints.model).matrix = fit->rivals[0];
  return constraints;
}

Hypothesis fitHypothesis(const Pair& pair, RegionSet regionSet) {
  if (pair.model() == Model::None) return {std::move(regionSet), {}};
  return pair.timer.run("model", 0.8, [&] {
    std::vector<VerifiedMatch>& matches = regionSet.matches;
    const std::optional<RobustFit> fit = fitTo(matches, pair.options, {{extentOf(pair.a), extentOf(pair.b)}});
    const auto before = static_cast<double>(std::max<std::size_t>(1, matches.size()));
    matches = fit ? inlying(matches, constraintsOf(pair.options, fit).model) : std::vector<VerifiedMatch>();
    const double share = static_cast<double>(matches.size()) / before;
    return Hypothesis{std::move(regionSet), fit, {}, share};
  });
}

std::optional<FittedModel> fitAndKeep(std::vector<Match>& matches, const MatchOptions& options) {
  std::vector<VerifiedMatch> trusted;
  trusted.reserve(matches.size());
  for (const Match& match : matches) trusted.push_back({match, 1, 0, 0, {kConclusiveEvidence}});
  const std::optional<RobustFit> fit = fitTo(trusted, options, std::nullopt);
  if (!fit) return std::nullopt;
  Box inA{matches[0].a.centre, matches[0].a.centre}, inB{matches[0].b.centre, matches[0].b.centre};
  for (const Match& m : matches) {
    inA = {inA.min.cwiseMin(m.a.centre), inA.max.cwiseMax(m.a.centre)};
    inB = {inB.min.cwiseMin(m.b.centre), inB.max.cwiseMax(m.b.centre)};
  }
  const Constraint model = constraintsOf(options, fit).model;
  matches.erase(std::remove_if(matches.begin(), matches.end(), [&](const Match& m) { return !model.isInlier(m); }),
                matches.end());
  return assessedModel(*fit, options, inA, inB);
}

bool areInliers(const Constraint& model, const std::vector<VerifiedMatch>& matches) {
  const auto count = std::count_if(matches.begin(), matches.end(),
                                   [&](const VerifiedMatch& one) { return model.isInlier(one.match); });
  return static_cast<double>(count) > kInlierShare * static_cast<double>(matches.size());
}

double shareOnPlane(const std::vector<VerifiedMatch>& matches) {
  std::vector<Correspondence> some;
  for (std::size_t i = 0; i < matches.size(); i += matches.size() / kFlatSamples + 1)
    some.push_back(correspondenceOf(matches[i].match));
  const std::optional<RobustFit> plane = fitRobustly(some, {Model::Homography, kFlatError});
  return plane ? static_cast<double>(plane->inliers.size()) / static_cast<double>(some.size()) : 0;
}

}  // namespace affmatch::detail
