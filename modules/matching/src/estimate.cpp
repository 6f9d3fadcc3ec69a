#include "affmatch/matching/estimate.hpp"

#include <stdexcept>

#include "base/parallel.hpp"
#include "geometry/local_affinity.hpp"
#include "geometry/point_grid.hpp"
#include "hypotheses/point_hypothesis.hpp"
#include "propagation/point_propagation.hpp"
#include "propagation/propagation.hpp"
#include "selection/selection.hpp"

namespace affmatch {
namespace {

using Positions = std::vector<Eigen::Vector2d>;

MatchOptions checkedOptions(const Positions& pointsA, const Positions& pointsB, const EstimateOptions& given) {
  const auto require = [](bool condition, const std::string& cause) {
    if (!condition) throw std::invalid_argument(cause);
  };
  const std::size_t count = pointsA.size();
  require(pointsB.size() == count, cv::format("there are %zu points in A, but %zu in B", count, pointsB.size()));
  require(given.scores.empty() || given.scores.size() == count, "there must be one score for each match");
  require(given.axesA.size() == given.axesB.size() && (given.axesA.empty() || given.axesA.size() == count),
          "there must be a frame in A and one in B for each match");
  require(given.model != Model::None, "a model must be named");
  require(!given.initial || given.initial->allFinite(), "the initial model must be finite");
  require((given.intrinsicsA || !detail::distorts(given.distortionA)) &&
              (given.intrinsicsB || !detail::distorts(given.distortionB)),
          "distortion coefficients need the intrinsics of the same image");
  MatchOptions options;
  std::tie(options.model, options.intrinsicsA, options.intrinsicsB, options.distortionA, options.distortionB) =
      std::tie(given.model, given.intrinsicsA, given.intrinsicsB, given.distortionA, given.distortionB);
  std::tie(options.maxModelError, options.minOverlap, options.seed, options.threads) =
      std::tie(given.maxModelError, given.minOverlap, given.seed, given.threads);
  for (std::size_t i = 0; i < count; ++i)
    options.given.push_back({pointsA[i], pointsB[i], given.scores.empty() ? 0 : given.scores[i]});
  validate(options);
  return options;
}

Features featuresAt(const Positions& points, const std::vector<Eigen::Matrix2d>& axes, cv::Size imageSize) {
  Features features;
  features.imageSize = imageSize;
  for (std::size_t i = 0; i < points.size(); ++i)
    features.frames.push_back({points[i], axes.empty() ? Eigen::Matrix2d::Identity() : axes[i]});
  validate(features);
  return features;
}

/// The paper's propagation. It passes single matches on for alignment to judge, but here nothing can.
std::vector<Match> consistentFrames(const detail::Pair& pair) {
  const std::vector<int> rows = detail::bestRows(pair.options.given, SIZE_MAX, pair.options.seed);
  std::vector<Candidate> candidates;
  candidates.reserve(rows.size());
  for (const int row : rows)
    candidates.push_back({row, row, static_cast<float>(candidates.size()) / static_cast<float>(rows.size()) + 1});
  std::vector<Match> matches = detail::propagate(pair.a.frames, pair.b.frames, candidates, pair.options.minOverlap);
  for (Match& match : matches) match.given = match.featureA;
  return matches;
}

void addInliers(const detail::Pair& pair, const detail::Hypothesis& best, bool framed, MatchResult& result) {
  result.matches = detail::matchesOf(best.regionSet.matches);
  const detail::Constraint model = detail::constraintOf(pair.options, best.fit);
  std::vector<double> errors;
  for (Match& match : result.matches) {
    result.inliers[match.given] = true;
    match.featureA = match.featureB = framed ? match.given : -1;
    if (framed) std::tie(match.a, match.b) = std::tie(pair.a.frames[match.given], pair.b.frames[match.given]);
    errors.push_back(detail::residualOf(match, model));
  }
  detail::renumberRegions(result.matches);
  result.regions = detail::summariseRegions(result.matches);
  for (Region& region : result.regions) region.proposer = "given";
  if (result.model) result.model->medianError = detail::medianOf(errors);
}

}  // namespace

MatchResult estimateModel(const Positions& pointsA, const Positions& pointsB, const EstimateOptions& options) {
  const MatchOptions matching = checkedOptions(pointsA, pointsB, options);
  const detail::ThreadLimit threads(options.threads);
  detail::StageTimer timer(matching);
  detail::Deadline unlimited;
  const detail::Pair pair{featuresAt(pointsA, options.axesA, options.imageSizeA),
                          featuresAt(pointsB, options.axesB, options.imageSizeB), matching, timer, unlimited};
  const Box extentA = detail::extentOf(pair.a), extentB = detail::extentOf(pair.b);
  const bool framed = !options.axesA.empty();
  const std::vector<Match> consistent = timer.run("propagation", 0, [&] {
    return framed ? consistentFrames(pair)
                  : detail::propagatePoints(matching.given,
                                            std::sqrt(detail::areaOf(extentB) / detail::areaOf(extentA)), options.seed);
  });
  const detail::Hypothesis best =
      timer.run("model", 0, [&] { return detail::hypothesisOfPoints(pair, consistent, options.initial); });

  MatchResult result;
  result.featureCountA = result.featureCountB = static_cast<int>(pointsA.size());
  result.inliers.resize(pointsA.size());
  // A few matches that all fit have no evidence either, but are what the caller asks to have fitted.
  const std::vector<detail::VerifiedMatch>& inliers = best.regionSet.matches;
  if (!best.fit || inliers.empty() || (detail::totalEvidence(inliers) == 0 && inliers.size() < pointsA.size())) {
    const std::size_t needed = detail::minimalSampleOf(options.model);
    result.warnings = {{WarningKind::NothingInCommon,
                        pointsA.size() < needed
                            ? cv::format("The %s model needs at least %zu matches.", toString(options.model), needed)
                            : "No model fits more of the matches than it would by chance."}};
    return timer.finish(result);
  }
  result.model = detail::assessedModel(*best.fit, matching, extentA, extentB);
  const detail::Assessment assessment = detail::assess(pair, {best, {}, {}}, best, result.model);
  std::tie(result.confidence, result.warnings, result.cues) =
      std::tie(assessment.confidence, assessment.warnings, assessment.cues);
  addInliers(pair, best, framed, result);
  for (const FittedModel& pose : detail::otherPosesOf(*best.fit, matching)) {
    result.alternatives.push_back({static_cast<int>(result.matches.size()),
                                   detail::outlineOf(result.matches, &Match::a),
                                   detail::outlineOf(result.matches, &Match::b), pose});
  }
  return timer.finish(result);
}

}  // namespace affmatch
