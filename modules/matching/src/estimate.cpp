#include "affmatch/matching/estimate.hpp"

#include <stdexcept>

#include "geometry/local_affinity.hpp"
#include "models/normalisation.hpp"
#include "pair/context.hpp"
#include "propagation/point_propagation.hpp"
#include "propagation/propagation.hpp"
#include "scene_points.hpp"
#include "selection/selection.hpp"
#include "threads/parallel.hpp"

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

/// Takes the caller's coordinates, in any units, to those of two images.
class Units {
 public:
  Units(const MatchOptions& options, const std::array<cv::Size, 2>& sizes) {
    constexpr double kMinFilledShare = 0.01;  // of an image's side; points that span less are not in its pixels
    detail::Points points;
    for (const GivenMatch& given : options.given) points.push_back({given.a, given.b, Eigen::Matrix2d::Identity()});
    std::array<Box, 2> boxes;
    for (const int i : {0, 1}) {
      const Box image{{0, 0}, {sizes[i].width, sizes[i].height}};
      boxes[i] = points.empty()
                     ? image
                     : robustExtentOf(points, i == 0 ? &detail::Correspondence::a : &detail::Correspondence::b);
      const bool inPixels = !sizes[i].empty() && (boxes[i].min.array() < image.max.array()).all() &&
                            (boxes[i].max - boxes[i].min).maxCoeff() > kMinFilledShare * image.max.maxCoeff();
      if (inPixels) std::tie(boxes[i], images[i].imageSize) = std::pair(image, sizes[i]);
      pixel_[i] = inPixels ? 1 : detail::nominalPixelOf(boxes[i]);
    }
    if (options.model == Model::Translation || options.model == Model::Rigid)
      pixel_.fill(std::max(pixel_[0], pixel_[1]));
    for (const int i : {0, 1}) {
      toPixels[i] = detail::normalisationBy(boxes[i].min, pixel_[i]);
      extents[i] = {{0, 0}, (boxes[i].max - boxes[i].min) / pixel_[i]};
    }
  }

  /// A shared pixel in units of the coarser side, where B's pixels show the scene `zoom` times as large as A's.
  double sharedPixel(double zoom) const { return std::max(1.0, zoom) / std::max(1 / pixel_[1], zoom / pixel_[0]); }

  MatchOptions inPixels(MatchOptions options) const {
    for (GivenMatch& given : options.given)
      std::tie(given.a, given.b) = std::pair(projected(given.a, toPixels[0]), projected(given.b, toPixels[1]));
    options.maxModelError /= sharedPixel(std::sqrt(detail::areaOf(extents[1]) / detail::areaOf(extents[0])));
    if (!options.intrinsicsA) return options;
    const auto [a, b] = detail::camerasOf(options);
    std::tie(options.intrinsicsA, options.intrinsicsB, options.distortionB) =
        std::tuple((toPixels[0] * a.matrix).eval(), (toPixels[1] * b.matrix).eval(), b.distortion);
    return options;
  }

  FittedModel forCaller(FittedModel model, double unit) const {
    const auto convert = [&](Eigen::Matrix3d& matrix) {
      matrix = detail::inStandardScale(model.kind, detail::pulledBack(model.kind, matrix, toPixels[0], toPixels[1]));
    };
    convert(model.matrix);
    if (model.lens) convert(model.lens->matrix);
    if (model.intrinsics)
      model.intrinsics = {toPixels[0].inverse() * model.intrinsics->a, toPixels[1].inverse() * model.intrinsics->b,
                          model.intrinsics->uncertainty};
    for (double* length : {&model.medianError, &model.uncertainty, &model.inlierThreshold}) *length *= unit;
    return model;
  }

  /// At the caller's very points, and with its frames if it has given any.
  std::vector<Match> forCaller(const detail::Hypothesis& hypothesis, const MatchOptions& asked,
                               const EstimateOptions& options) const {
    std::vector<Match> matches = detail::matchesOf(hypothesis.regionSet.regions);
    if (hypothesis.fit && hypothesis.fit->model.pose)
      detail::addScenePoints(hypothesis.model(), inPixels(asked), extents, false, matches);
    for (Match& match : matches) {
      const int row = match.given;
      match.local *= pixel_[1] / pixel_[0];
      match.covariance *= detail::square(pixel_[1]);
      match.a = {asked.given[row].a, options.axesA.empty() ? pixel_[0] * match.a.axes : options.axesA[row]};
      match.b = {asked.given[row].b, options.axesB.empty() ? pixel_[1] * match.b.axes : options.axesB[row]};
      match.featureA = match.featureB = options.axesA.empty() ? -1 : row;
    }
    return matches;
  }

  std::array<Eigen::Matrix3d, 2> toPixels;
  std::array<Box, 2> extents;
  std::array<Features, 2> images;  ///< Only their sizes, where the caller has given those.

 private:
  std::array<double, 2> pixel_{};
};

/// The paper's propagation. It passes single matches on for alignment to judge, but here nothing can.
std::vector<Match> consistentFrames(const MatchOptions& options, const EstimateOptions& given, const Units& units) {
  constexpr std::ptrdiff_t kMinRegionMatches = 3;
  if (given.axesA.empty()) return {};
  Features a, b;
  for (std::size_t i = 0; i < given.axesA.size(); ++i) {
    a.frames.push_back({options.given[i].a, units.toPixels[0](0, 0) * given.axesA[i]});
    b.frames.push_back({options.given[i].b, units.toPixels[1](0, 0) * given.axesB[i]});
  }
  validate(a);
  validate(b);
  std::vector<Candidate> candidates;
  for (const int row : detail::bestRows(options.given, SIZE_MAX, options.seed))
    candidates.push_back({row, row, static_cast<float>(candidates.size()) / static_cast<float>(a.frames.size()) + 1});
  const std::vector<Match> all = detail::propagate(a.frames, b.frames, candidates, options.minOverlap);
  std::map<int, std::ptrdiff_t> sizes;
  for (const Match& match : all) ++sizes[match.region];
  std::vector<Match> matches;
  for (const Match& match : all) {
    if (sizes[match.region] >= kMinRegionMatches) matches.emplace_back(match).given = match.featureA;
  }
  return matches;
}

double zoomOf(const detail::Hypothesis& hypothesis) {
  std::vector<double> areas;
  for (const Match& match : detail::matchesOf(hypothesis.regionSet.regions))
    areas.push_back(std::abs(match.local.determinant()));
  return std::sqrt(detail::medianOf(areas));
}

}  // namespace

MatchResult estimateModel(const Positions& pointsA, const Positions& pointsB, const EstimateOptions& options) {
  const MatchOptions asked = checkedOptions(pointsA, pointsB, options);
  const Units units(asked, {options.imageSizeA, options.imageSizeB});
  const detail::ThreadLimit threads(options.threads);
  detail::StageTimer timer(asked);
  const detail::Pair pair{units.images[0], units.images[1], units.inPixels(asked)};
  std::optional<Eigen::Matrix3d> initial = options.initial;
  if (initial)
    initial = detail::pulledBack(options.model, *initial, units.toPixels[0].inverse(), units.toPixels[1].inverse());
  const std::vector<Match> consistent =
      timer.run("propagation", 0, [&] { return consistentFrames(pair.options, options, units); });
  const detail::Selection selection =
      timer.run("model", 0, [&] { return detail::selectAmongGiven(pair.options, units.extents, consistent, initial); });

  MatchResult result;
  result.featureCountA = result.featureCountB = static_cast<int>(pointsA.size());
  result.inliers.resize(pointsA.size());
  result.warnings = selection.warnings;
  const auto addAlternative = [&](const detail::Hypothesis& hypothesis, const FittedModel& model) {
    const std::vector<Match> matches = units.forCaller(hypothesis, asked, options);
    result.alternatives.push_back({static_cast<int>(matches.size()), detail::outlineOf(matches, &Match::a),
                                   detail::outlineOf(matches, &Match::b),
                                   units.forCaller(model, units.sharedPixel(zoomOf(hypothesis))), false,
                                   hypothesis.pass == detail::SearchPass::Mirror});
  };
  for (const detail::Hypothesis& other : selection.others) addAlternative(other, other.fit->model);
  if (!selection.best) return timer.finish(result);
  const detail::Hypothesis& best = *selection.best;
  for (const FittedModel& pose : best.fit->rivals) addAlternative(best, pose);
  const double unit = units.sharedPixel(zoomOf(best));
  const detail::Assessment assessment = detail::assess(pair, selection, best, best.model(), unit);
  std::tie(result.confidence, result.warnings, result.cues) =
      std::tie(assessment.confidence, assessment.warnings, assessment.cues);
  result.model = units.forCaller(*best.model(), unit);
  if (result.model->intrinsics && (options.imageSizeA.empty() || options.imageSizeB.empty())) {
    result.warnings.push_back(
        {WarningKind::AssumedCamera,
         "The principal point is taken to lie in the middle of the points. Give the images' size."});
  }
  if (options.maxModelError > 0) result.model->inlierThreshold = options.maxModelError;
  result.matches = units.forCaller(best, asked, options);
  for (const Match& match : result.matches) result.inliers[match.given] = true;
  detail::renumberRegions(result.matches);
  result.regions = detail::summariseRegions(result.matches);
  for (Region& region : result.regions) region.proposer = "given";
  return timer.finish(result);
}

}  // namespace affmatch
