#include "local_minima.hpp"

#include <Eigen/Geometry>

#include "base/numeric.hpp"
#include "configuration.hpp"
#include "poses.hpp"
#include "threads/parallel.hpp"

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

constexpr double kRunnerUpShare = 0.6;  // of the best pose's observations
constexpr double kNearlyTiedShare = 0.9;
constexpr double kMaxUsualTilt = 60;  // degrees
constexpr double kClearTilt = 20;     // degrees by which the level-camera prior must differ to break a tie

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

/// If both cameras were held level, gravity is across both their x axes. This is then the greater of their pitches, in
/// degrees. Looking up is rarer than looking down, and counts double.
double tiltOf(const RelativePose& pose) {
  Eigen::Vector3d down = Eigen::Vector3d::UnitX().cross(pose.rotation.row(0).transpose()).normalized();
  if ((down + pose.rotation * down).y() < 0) down = -down;
  const auto tiltAt = [](double sine) {
    return 180 / kPi * std::asin(std::clamp(sine, -1.0, 1.0)) * (sine < 0 ? -2 : 1);
  };
  return std::max(tiltAt(down.z()), tiltAt((pose.rotation * down).z()));
}

/// The best minimum, and the distinct ones that the points do not rule out. `minima` are sorted by their cost.
LocalMinima chosenAmong(const std::vector<LocalMinimum>& minima, bool flat) {
  const auto isMoreLevel = [](const LocalMinimum& p, const LocalMinimum& q) {
    return tiltOf(q.pose) > std::max(kMaxUsualTilt, tiltOf(p.pose) + kClearTilt);
  };
  std::vector<LocalMinimum> tied{minima[0]};
  LocalMinima chosen;
  for (const LocalMinimum& minimum : minima) {
    const auto isNear = [&](const LocalMinimum& other) {
      return degreesBetween(minimum.pose, other.pose) < kRivalDegrees;
    };
    if (std::any_of(tied.begin(), tied.end(), isNear)) continue;
    if (!chosen.runnerUp && minimum.observations > kRunnerUpShare * minima[0].observations)
      chosen.runnerUp = minimum.matrix;
    const bool asGood = minimum.observations + kDecidingObservations >= minima[0].observations &&
                        (flat || minimum.cost < minima[0].cost + kDecidingNats);
    // Errors that are not random can give a false pose a small lead, which does not outweigh a clear prior.
    if (asGood || (isMoreLevel(minimum, minima[0]) && minimum.observations > kNearlyTiedShare * minima[0].observations))
      tied.push_back(minimum);
  }
  const auto level =
      std::find_if(tied.begin(), tied.end(), [&](const LocalMinimum& one) { return isMoreLevel(one, tied[0]); });
  if (level != tied.end()) {
    std::iter_swap(tied.begin(), level);
    chosen.runnerUp = level->matrix;
  }
  for (const LocalMinimum& minimum : tied) chosen.tied.push_back(minimum.matrix);
  return chosen;
}

/// The hypotheses, and then the minima that the baselines lead to, none of them twice.
std::vector<LocalMinimum> distinctMinima(Matrices models, const Points& inliers, const FitOptions& options) {
  const Estimator few(Model::Essential, sampleOf(inliers, kDescentPoints, 0), options.cameras);
  const Eigen::Matrix3d rotation = bestRotation(inliers, options.cameras);
  const std::size_t given = models.size();
  models.resize(given + kBaselines);
  parallelFor(kBaselines, 1, [&](int i) {
    models[given + i] = few.refined(toPixels(crossMatrix(baseline(i)) * rotation, options.cameras),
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

LocalMinima bestLocalMinima(const Matrices& hypotheses, const Points& points, const Estimator& sample,
                            const std::optional<Eigen::Matrix3d>& plane, const FitOptions& options) {
  const Points inliers = inliersOf(hypotheses[0], points, options);
  if (inliers.size() < kMinMatches) return {{hypotheses[0]}};
  std::vector<LocalMinimum> minima = distinctMinima(hypotheses, inliers, options);
  std::vector<Points> inlying(minima.size());
  std::vector<double> noises(minima.size());
  parallelFor(minima.size(), 1, [&](std::size_t i) {
    LocalMinimum& minimum = minima[i];
    minimum.matrix = sample.refined(minimum.matrix, options.maxError, kLocalIterations);
    Points& near = inlying[i] = inliersOf(minimum.matrix, points, {Model::Fundamental, options.maxError});
    minimum.pose = poseFrom(minimum.matrix, near, options.cameras);
    // A match on its epipolar line is likely true, so one that lies behind a camera counts against the pose.
    for (Correspondence& c : near) {
      if (liesBehind(c, minimum.pose, options.cameras, kMinParallax * options.maxError))
        c.share *= options.tentative ? 0 : -1;
    }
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

  return chosenAmong(minima, flat);
}

}  // namespace affmatch::detail
