#include "local_minima.hpp"

#include "base/numeric.hpp"
#include "base/parallel.hpp"
#include "configuration.hpp"
#include "poses.hpp"

namespace affmatch::detail {
namespace {

constexpr int kBaselines = 16;  // over half the sphere
constexpr std::size_t kDescentPoints = 80;
constexpr int kDescentIterations = 8;
constexpr double kDescentScale = 50;  // times the largest error: the points are inliers, and the start is far off

constexpr double kSameDegrees = 3;           // a nearer pose lies in the same local minimum
constexpr double kRivalDegrees = 10;         // a nearer one is no rival: the covariance speaks for it
constexpr double kDecidingObservations = 2;  // that a pose explains and another does not
constexpr double kDecidingNats = 12;         // of likelihood; far above 1, since lenses add errors that are not random

struct LocalMinimum {
  Eigen::Matrix3d matrix;
  RelativePose pose;
  double observations = 0;  ///< That lie within the limit.
  double cost = 0;          ///< The negative log-likelihood, in nats.
};

/// Spread evenly over the directions with z > 0, on a spiral of the golden angle.
Eigen::Vector3d baseline(int index) {
  const double z = (index + 0.5) / kBaselines, angle = index * kPi * (3 - std::sqrt(5.0));
  return {std::sqrt(1 - z * z) * std::cos(angle), std::sqrt(1 - z * z) * std::sin(angle), z};
}

/// The hypotheses, and then the minima that the baselines lead to, none of them twice.
std::vector<LocalMinimum> distinctMinima(Matrices models, const Points& inliers, const FitOptions& options) {
  const Estimator few(Model::Essential, sampleOf(inliers, kDescentPoints, 0), options.cameras);
  const Eigen::Matrix3d turn = bestRotation(inliers, options.cameras);
  const std::size_t given = models.size();
  models.resize(given + kBaselines);
  parallelFor(kBaselines, 1, [&](int i) {
    models[given + i] = few.refined(toPixels(crossMatrix(baseline(i)) * turn, options.cameras),
                                    kDescentScale * options.maxError, kDescentIterations);
  });
  const double limit = 2 * options.maxError;
  std::vector<LocalMinimum> minima;
  for (const Eigen::Matrix3d& matrix : models) {
    if (!minima.empty() && !(medianOf(few.errors(matrix)) < limit)) continue;
    const RelativePose pose = poseFrom(matrix, few.points(), options.cameras);
    const auto isSame = [&](const LocalMinimum& other) { return degreesBetween(pose, other.pose) < kSameDegrees; };
    if (std::none_of(minima.begin(), minima.end(), isSame)) minima.push_back({matrix, pose});
  }
  return minima;
}

}  // namespace

Points inliersOf(const Eigen::Matrix3d& matrix, const Points& points, const FitOptions& options) {
  Points near = filtered(
      points, [&](const Correspondence& c) { return modelError(options.kind, matrix, c) <= options.maxError; });
  if (options.kind != Model::Essential) return near;
  const RelativePose pose = poseFrom(matrix, near, options.cameras);
  const auto isBehind = [&](const Correspondence& c) {
    return liesBehind(c, pose, options.cameras, kMinParallax * options.maxError);
  };
  near.erase(std::remove_if(near.begin(), near.end(), isBehind), near.end());
  return near;
}

double negativeLogLikelihood(const Eigen::Matrix3d& matrix, const Points& inliers, double noise,
                             const FitOptions& options) {
  const auto costOf = [&](double error) { return std::log1p(square(error / noise)); };
  double cost = 0;
  for (const Correspondence& c : inliers)
    cost += c.share * (costOf(modelError(options.kind, matrix, c)) - costOf(2 * options.maxError));
  return cost;
}

Matrices bestLocalMinima(const Matrices& hypotheses, const Points& points, const Estimator& sample,
                         const std::optional<Eigen::Matrix3d>& plane, const FitOptions& options) {
  const Points inliers = inliersOf(hypotheses[0], points, options);
  if (inliers.size() < kMinMatches) return {hypotheses[0]};
  std::vector<LocalMinimum> minima = distinctMinima(hypotheses, inliers, options);
  std::vector<Points> inlying(minima.size());
  std::vector<double> noises(minima.size());
  parallelFor(minima.size(), 1, [&](std::size_t i) {
    LocalMinimum& minimum = minima[i];
    minimum.matrix = sample.refined(minimum.matrix, options.maxError, kLocalIterations);
    inlying[i] = inliersOf(minimum.matrix, points, options);
    minimum.pose = poseFrom(minimum.matrix, inlying[i], options.cameras);
    noises[i] = medianError(sample.errors(minimum.matrix), options.tentative ? 2 * options.maxError : INFINITY);
  });
  const double noise = std::clamp(*std::min_element(noises.begin(), noises.end()), kLeastNoise, options.maxError);
  // On a plane, a better fit does not decide between its two poses: a flaw in the calibration gives as much.
  const bool flat = plane && explains(*plane, kMinParallax * options.maxError, hypotheses[0], points, options);
  for (std::size_t i = 0; i < minima.size(); ++i) {
    for (const Correspondence& c : inlying[i]) {
      const bool byChance =
          flat && options.tentative && modelError(Model::Homography, *plane, c) > kMinParallax * options.maxError;
      minima[i].observations += byChance ? 0 : c.share;
    }
    minima[i].cost = negativeLogLikelihood(minima[i].matrix, inlying[i], noise, options);
  }
  std::stable_sort(minima.begin(), minima.end(),
                   [](const LocalMinimum& p, const LocalMinimum& q) { return p.cost < q.cost; });

  std::vector<LocalMinimum> kept{minima[0]};
  for (const LocalMinimum& minimum : minima) {
    const auto isNear = [&](const LocalMinimum& other) {
      return degreesBetween(minimum.pose, other.pose) < kRivalDegrees;
    };
    const bool asGood = minimum.observations + kDecidingObservations >= minima[0].observations &&
                        (flat || minimum.cost < minima[0].cost + kDecidingNats);
    if (asGood && std::none_of(kept.begin(), kept.end(), isNear)) kept.push_back(minimum);
  }
  Matrices models;
  for (const LocalMinimum& minimum : kept) models.push_back(minimum.matrix);
  return models;
}

}  // namespace affmatch::detail
