// A model that is too simple still has inliers: the few matches around wherever it happens to fit. But they lie in a
// region that extends far beyond them, and a more general model explains all of it.
#include "base/numeric.hpp"
#include "grouping.hpp"
#include "hypotheses/agreement.hpp"
#include "model_fit.hpp"
#include "models/least_squares.hpp"
#include "pair/ablation.hpp"

namespace affmatch::detail {
namespace {

constexpr double kSameSurfaceError = 6;  // shared pixels; a region that lies farther from the model is another motion
constexpr double kExplainedShare = 0.7;  // of a surface's matches, from which a homography explains it
constexpr double kRigidShare = 0.4;      // with fewer inliers, and no homography, the surface is non-rigid
constexpr double kMisfitMargin = 1.25;   // times the inlier threshold: the mean error from which a model is too simple
constexpr std::array kBySimplicity{Model::Translation, Model::Rigid, Model::Similarity, Model::Affine,
                                   Model::Homography};

std::vector<Correspondence> correspondencesOf(const VerifiedMatches& matches) {
  std::vector<Correspondence> points;
  points.reserve(matches.size());
  for (const VerifiedMatch& one : matches) points.push_back(correspondenceOf(one.match));
  return points;
}

double countOf(const VerifiedMatches& matches) { return static_cast<double>(matches.size()); }

/// The whole region that holds most of the inliers, and the others that lie near the model.
VerifiedMatches surfaceOf(VerifiedMatches all, const VerifiedMatches& inliers, const Constraint& model) {
  const int main = largestRegion(inliers.empty() ? all : inliers)[0].region;
  return takeFittingRegions(all, [&](const Match& match) {
    return match.region == main || (!inliers.empty() && model.isInlier(match, kSameSurfaceError));
  });
}

/// On smooth texture a region drifts as it grows, and a general model follows the drift. The whole images do not.
bool pixelsPrefer(const Pair& pair, const std::optional<RobustFit>& simple, const RobustFit& general) {
  if (!simple || pair.primaryVerifier() != Witness::Grey) return false;
  const auto agreementOf = [&](const RobustFit& fit) {
    return agreementUnder(fit.model.matrix, *pair.a.pixels, *pair.b.pixels, kFineSigma).share;
  };
  const double share = agreementOf(*simple);
  return 2 * share > 1 && share > agreementOf(general);
}

/// The hypothesis under a more general model, if the simple one misses its own surface.
std::optional<Hypothesis> generalised(const Pair& pair, const Hypothesis& simple, const VerifiedMatches& all) {
  const VerifiedMatches& inliers = simple.regionSet.matches;
  const VerifiedMatches surface = surfaceOf(all, inliers, constraintOf(pair.options, simple.fit));
  const double threshold = maxModelError(pair.options);
  const auto fits = [&](const VerifiedMatches& some) {
    return simple.fit && meanError(simple.fit->model, correspondencesOf(some)) < threshold;
  };
  if (fits(surface)) return std::nullopt;

  MatchOptions options = pair.options;
  options.model = Model::Homography;
  Hypothesis general = simple;
  general.needsGeneralModel = true;
  general.fit = fitTo(matchesOf(surface), options, std::nullopt);
  if (!general.fit || pixelsPrefer(pair, simple.fit, *general.fit)) return std::nullopt;
  const Constraint plane = constraintOf(options, general.fit);
  if (countOf(inliersOf(surface, plane)) > kExplainedShare * countOf(surface)) {
    general.regionSet.matches = inliersOf(all, plane);
    if (fits(general.regionSet.matches)) return std::nullopt;
  } else {
    if (countOf(inliers) > kRigidShare * countOf(surface)) return std::nullopt;
    general.fit.reset();
    general.regionSet.matches = surface;
  }
  general.inlierRatio = countOf(general.regionSet.matches) / countOf(all);
  if (significanceOf(pair, general.regionSet) < 1 || !isEnabled("model selection")) return std::nullopt;
  return general;
}

}  // namespace

Hypothesis fitHypothesis(const Pair& pair, RegionSet regionSet) {
  if (pair.model() == Model::None) return {std::move(regionSet), {}};
  return pair.timer.run("model", 0.8, [&] {
    const VerifiedMatches all = std::move(regionSet.matches);
    const std::optional<RobustFit> fit = fitTo(matchesOf(all), pair.options, {{extentOf(pair.a), extentOf(pair.b)}});
    regionSet.matches = fit ? inliersOf(all, constraintOf(pair.options, fit)) : VerifiedMatches();
    const double ratio = countOf(regionSet.matches) / std::max(1.0, countOf(all));
    const Hypothesis simple{std::move(regionSet), fit, {}, ratio};
    return isAffine(pair.model()) && !all.empty() ? generalised(pair, simple, all).value_or(simple) : simple;
  });
}

std::optional<FittedModel> modelOf(const Pair& pair, const Hypothesis& hypothesis) {
  const Box extentA = extentOf(pair.a), extentB = extentOf(pair.b);
  std::optional<FittedModel> fitted;
  if (hypothesis.fit) fitted = assessedModel(*hypothesis.fit, pair.options, extentA, extentB);
  if (!hypothesis.needsGeneralModel || hypothesis.regionSet.matches.empty()) return fitted;

  const std::vector<Correspondence> points = correspondencesOf(hypothesis.regionSet.matches);
  FittedModel model = leastSquaresFit(pair.model(), points);
  const double error = meanError(model, points), limit = kMisfitMargin * maxModelError(pair.options);
  model.uncertainty =
      fitted ? std::hypot(fitted->uncertainty, distanceOverOverlap(model.matrix, fitted->matrix, extentA, extentB))
             : error;
  if (error < limit) return model;
  const auto isAdequate = [&](Model kind) {
    return meanError(leastSquaresFit(kind, points), points) < maxModelError(pair.options);
  };
  const auto* const needed = std::find_if(kBySimplicity.begin(), kBySimplicity.end(), isAdequate);
  model.needed = needed != kBySimplicity.end() ? *needed : Model::None;
  return model;
}

}  // namespace affmatch::detail
