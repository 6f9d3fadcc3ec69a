#include "impose_model.hpp"

#include <map>
#include <utility>

#include "fit_model.hpp"
#include "search.hpp"

namespace affmatch::detail {
namespace {

constexpr double kObeyingShare = 0.6;  // of a region's matches; with fewer, those that obey the model do so by chance
constexpr double kUnalignedSlack = 2;  // shared pixels added to the model's limit for a detector's positions
constexpr double kExtrapolationSlack = 4;
constexpr int kMaxPlaneRounds = 4;
constexpr double kWorthwhileGrowth = 1.1;  // of the matches, for another round
constexpr double kLensSlack = 3;           // times the usual limit of a fundamental matrix
constexpr double kLensGain = 1.1;          // of the matches, for that limit to be taken
constexpr double kFlatError = 1;           // shared pixels from a homography,
constexpr double kFlatShare = 0.8;         // for so many of a flat plane's matches

/// The matches that obey a model, in the regions that do so as a whole.
std::vector<VerifiedMatch> obeying(const std::vector<VerifiedMatch>& verified, const Constraint& constraint) {
  std::map<int, double> surplus;
  std::vector<VerifiedMatch> kept;
  for (const VerifiedMatch& one : verified) {
    surplus[one.match.region] -= kObeyingShare;
    if (!constraint.admits(one.match)) continue;
    surplus[one.match.region] += 1;
    kept.push_back(one);
  }
  std::vector<VerifiedMatch> whole;
  std::copy_if(kept.begin(), kept.end(), std::back_inserter(whole),
               [&](const VerifiedMatch& one) { return surplus[one.match.region] >= 0; });
  // Where no region obeys, the model is the wrong one for the scene, and its inliers are all that can be said.
  return 2 * whole.size() >= kept.size() ? whole : kept;
}

MatchOptions modelOptionsOf(const PairState& pair) {
  MatchOptions options = pair.options;
  if (pair.bentByLens) options.maxModelError = kLensSlack * maxModelError(options);
  return options;
}

Constraint constraintOf(const Eigen::Matrix3d& matrix, const PairState& pair) {
  Constraint constraint = detail::constraintOf(matrix, modelOptionsOf(pair));
  constraint.minMotion = pair.minMotion;
  return constraint;
}

FittedModel assess(const RobustFit& fit, PairState& pair) {
  return pair.timer.run("model", 0, [&] {
    return assessed(fit, fitOptionsOf(modelOptionsOf(pair)), extentOf(pair.a), extentOf(pair.b));
  });
}

/// Fits the model, and keeps only what obeys it: nothing, if there is none.
std::optional<RobustFit> fitAndFilter(PairState& pair) {
  return pair.timer.run("model", 0.8, [&] {
    std::optional<RobustFit> fit = fitTo(pair.matches, modelOptionsOf(pair));
    pair.matches = fit ? obeying(pair.matches, constraintOf(fit->model.matrix, pair)) : std::vector<VerifiedMatch>();
    return fit;
  });
}

/// A plane's model says where every site lies. Each round reaches farther, so the next fit extrapolates better.
std::optional<RobustFit> imposePlane(PairState& pair) {
  if (!pair.sparse) pair.complete();
  std::optional<RobustFit> fit = fitAndFilter(pair);
  for (int round = 0; round < kMaxPlaneRounds && fit && pair.options.rematchUnderModel; ++round) {
    const auto before = static_cast<double>(pair.matches.size());
    Constraint constraint = constraintOf(fit->model.matrix, pair);
    // A model from one corner is only roughly right elsewhere.
    if (!pair.sparse && pair.matches.size() < 2 * pair.limits.ampleRegion) constraint.maxError *= kExtrapolationSlack;
    const auto extend = [&](Witness witness) {
      pair.matches =
          pair.timer.run("alignment", 0, [&] { return pair.selection.extend(witness, pair.matches, constraint); });
    };
    extend(pair.selection.firstWitness());
    if (pair.hasStructureMatches()) extend(Witness::Structure);
    fit = fitAndFilter(pair);
    if (pair.sparse || static_cast<double>(pair.matches.size()) < kWorthwhileGrowth * before) break;
  }
  return fit;
}

/// Epipolar lines rule out most rivals, so regions that were in doubt may now win their ground.
void searchAlongLines(PairState& pair, const Constraint& constraint) {
  std::vector<Candidate> admitted;
  std::copy_if(pair.candidates.begin(), pair.candidates.end(), std::back_inserter(admitted), [&](const Candidate& c) {
    return constraint.admits({pair.pool().a().frames[c.a], pair.pool().b().frames[c.b]}, kUnalignedSlack);
  });
  if (!admitted.empty()) pair.propagated = pair.propagate(pair.pool().a(), pair.pool().b(), admitted);
  const auto select = [&](Witness witness, const std::vector<Match>& seeds) {
    pair.matches = pair.timer.run(
        "competition", 0, [&] { return pair.selection.select(witness, seeds, constraint, pair.matches).matches; });
  };
  select(pair.selection.firstWitness(), pair.propagated);
  if (pair.hasStructureMatches()) select(Witness::Structure, pair.structureSeeds);
}

std::optional<RobustFit> imposeEpipolarGeometry(PairState& pair) {
  std::optional<RobustFit> fit = pair.options.rematchUnderModel ? fitAndFilter(pair) : std::nullopt;
  if (fit && pair.isAmple() && assess(*fit, pair).configuration == Configuration::Planar) {
    // One plane ended the search, but only what lies off it can fix this model.
    searchTiltedViews(pair);
    fit = fitAndFilter(pair);
  }
  if (fit && !fit->rivals.empty()) {
    // A plane's two poses differ in their parallax lines. What lies off the plane is found along the true one's.
    for (const Eigen::Matrix3d& matrix : {fit->rivals[0], fit->model.matrix})
      searchAlongLines(pair, constraintOf(matrix, pair));
    fit = fitAndFilter(pair);
  } else if (fit) {
    searchAlongLines(pair, constraintOf(fit->model.matrix, pair));
  }
  pair.complete(fit && fit->rivals.empty() ? constraintOf(fit->model.matrix, pair) : Constraint());
  return fitAndFilter(pair);
}

bool isBent(const std::vector<Correspondence>& plane) {
  const std::optional<RobustFit> flat = fitRobustly(plane, {Model::Homography, kFlatError});
  return flat && static_cast<double>(flat->inliers.size()) < kFlatShare * static_cast<double>(plane.size());
}

/// An unknown lens bends a large plane. A tight fundamental matrix then spends its epipole on the bend, and loses what
/// stands off the plane. A looser one also admits more look-alikes, so it is the last resort.
std::optional<RobustFit> imposeAllowingForLens(PairState& pair) {
  if (pair.options.model != Model::Fundamental || pair.options.maxModelError > 0) return imposeEpipolarGeometry(pair);
  const std::vector<VerifiedMatch> all = pair.matches;
  std::optional<RobustFit> tight = imposeEpipolarGeometry(pair);
  if (!tight) return tight;
  const auto keptBy = [&](const RobustFit& fit) {
    return static_cast<double>(obeying(all, constraintOf(fit.model.matrix, pair)).size());
  };
  const double needed = kLensGain * keptBy(*tight);
  if (static_cast<double>(all.size()) < needed || assess(*tight, pair).configuration != Configuration::Planar ||
      !isBent(tight->inliers))
    return tight;
  const std::vector<VerifiedMatch> onPlane = std::exchange(pair.matches, all);
  pair.bentByLens = true;
  std::optional<RobustFit> loose = imposeEpipolarGeometry(pair);
  if (loose && keptBy(*loose) >= needed && assess(*loose, pair).configuration == Configuration::General) return loose;
  pair.bentByLens = false;
  pair.matches = onPlane;
  return tight;
}

}  // namespace

std::optional<FittedModel> imposeModel(PairState& pair) {
  const std::optional<RobustFit> fit = isEpipolar(pair.options.model) ? imposeAllowingForLens(pair) : imposePlane(pair);
  return fit ? std::optional(assess(*fit, pair)) : std::nullopt;
}

}  // namespace affmatch::detail
