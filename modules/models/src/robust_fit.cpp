// Minimal solvers propose; our refinement, which knows each match's resolution and covariance, decides.
#include "models/robust_fit.hpp"

#include "base/numeric.hpp"
#include "base/parallel.hpp"
#include "geometry/point_grid.hpp"
#include "hypotheses.hpp"
#include "model_refinement.hpp"
#include "poses.hpp"

namespace affmatch::detail {
namespace {

constexpr double kJudgingShare =
    0.7;  // of the largest error: a tight scale tells the true model from one that nearly fits
constexpr int kFinalIterations = 4;
constexpr double kFinalScaleInMedians = 6;  // Tukey's loss reaches this far, once the errors are known
constexpr double kMinScale = 0.05;          // shared pixels

constexpr double kIndependentCells = 150;  // in the box around the matches, at most
constexpr double kMinCellSide = 12;        // shared pixels; about a patch
constexpr double kDecidingObservations = 2;

/// The matches of one cell make one observation.
void shareOut(Points& points) {
  Box box{points[0].b, points[0].b};
  for (const Correspondence& c : points) box = {box.min.cwiseMin(c.b), box.max.cwiseMax(c.b)};
  const double patches =
      (box.max - box.min).prod() / (square(kMinCellSide) * std::abs(points[0].pixelInB.determinant()));
  const GridLayout layout(box, std::min(kIndependentCells, patches));
  std::vector<int> counts(layout.cells());
  for (const Correspondence& c : points) ++counts[layout.cell(c.b)];
  for (Correspondence& c : points) c.share = c.trust / counts[layout.cell(c.b)];
}

/// Of the errors up to `limit`.
double medianError(std::vector<double> errors, double limit) {
  errors.erase(std::remove_if(errors.begin(), errors.end(), [&](double e) { return !(e <= limit); }), errors.end());
  if (errors.empty()) return limit;
  const auto middle = errors.begin() + static_cast<std::ptrdiff_t>(errors.size() / 2);
  std::nth_element(errors.begin(), middle, errors.end());
  return *middle;
}

/// The points that lie near enough, and for a pose also in front of both cameras.
Points inliersOf(const Eigen::Matrix3d& matrix, const Points& points, const FitOptions& options) {
  Points near;
  std::copy_if(points.begin(), points.end(), std::back_inserter(near),
               [&](const Correspondence& c) { return modelError(options.kind, matrix, c) <= options.maxError; });
  if (options.kind != Model::Essential) return near;
  const RelativePose pose = poseFrom(matrix, near, options.cameras);
  const auto isBehind = [&](const Correspondence& c) {
    return liesBehind(c, pose, options.cameras, kMinParallax * options.maxError);
  };
  near.erase(std::remove_if(near.begin(), near.end(), isBehind), near.end());
  return near;
}

double observationsIn(const Points& points) {
  double sum = 0;
  for (const Correspondence& c : points) sum += c.share;
  return sum;
}

Hypotheses rivalPoses(const Hypotheses& hypotheses, const RobustFit& fit, const Points& points,
                      const FitOptions& options) {
  std::vector<RelativePose> known{poseFrom(fit.model.matrix, fit.inliers, options.cameras)};
  Hypotheses rivals;
  for (const Eigen::Matrix3d& matrix : hypotheses) {
    const Points inliers = inliersOf(matrix, points, options);
    if (observationsIn(inliers) + kDecidingObservations < observationsIn(fit.inliers)) continue;
    const RelativePose pose = poseFrom(matrix, inliers, options.cameras);
    const auto isSame = [&](const RelativePose& other) {
      return degreesBetween(pose.translation, other.translation) < kRivalDegrees;
    };
    if (std::any_of(known.begin(), known.end(), isSame)) continue;
    known.push_back(pose);
    rivals.push_back(matrix);
  }
  return rivals;
}

}  // namespace

std::optional<RobustFit> fitRobustly(Points points, const FitOptions& options) {
  const Model kind = options.kind;
  const double maxError = options.maxError;
  const auto isLost = [](const Correspondence& c) { return !c.a.allFinite() || !c.b.allFinite(); };
  points.erase(std::remove_if(points.begin(), points.end(), isLost), points.end());
  if (points.size() < kMinMatches) return std::nullopt;
  shareOut(points);
  const ModelRefiner all(kind, points, options.cameras);
  const ModelRefiner sample(kind, sampleOf(points, kSamplePoints, 0), options.cameras);

  Hypotheses hypotheses = proposeModels(points, sample.points(), options);
  if (hypotheses.empty()) return std::nullopt;
  std::vector<double> supports(hypotheses.size());
  parallelFor(hypotheses.size(), 1, [&](std::size_t i) {
    for (const double scale : {2 * maxError, maxError})
      hypotheses[i] = sample.refined(hypotheses[i], scale, kLocalIterations);
    const auto supportOf = [&](const ModelRefiner& some) {
      return some.support(hypotheses[i], kJudgingShare * maxError);
    };
    supports[i] = kind == Model::Essential
                      ? supportOf({kind, inliersOf(hypotheses[i], points, options), options.cameras})
                      : supportOf(all);
  });

  Eigen::Matrix3d matrix = hypotheses[std::max_element(supports.begin(), supports.end()) - supports.begin()];
  matrix = all.refined(matrix, maxError, kFinalIterations);
  const double scale =
      std::clamp(kFinalScaleInMedians * medianError(all.errors(matrix), maxError), kMinScale, 2 * maxError);
  matrix = inStandardScale(kind, all.refined(matrix, scale, kFinalIterations));

  RobustFit fit{{kind, matrix, medianError(all.errors(matrix), maxError), {}}, {}, inliersOf(matrix, points, options)};
  if (fit.inliers.size() < kMinMatches) return std::nullopt;
  if (kind == Model::Essential) {
    fit.model.pose = poseFrom(matrix, fit.inliers, options.cameras);
    fit.rivals = rivalPoses(hypotheses, fit, points, options);
  }
  return fit;
}

}  // namespace affmatch::detail
