#include "radial_distortion.hpp"

#include "threads/parallel.hpp"

namespace affmatch::detail {
namespace {

constexpr std::array kTriedDistortions{-0.14, -0.1, -0.06, -0.025, 0.025};
constexpr double kFirstDistortionStep = 0.02;
constexpr int kDistortionHalvings = 4;
constexpr std::size_t kDistortionPoints = 300;

struct RadialFit {
  double k1 = 0;
  Eigen::Matrix3d matrix;
  double support = 0;
};

}  // namespace

CameraPair radialCamerasOf(const std::array<Box, 2>& extents, double k1) {
  const auto lensOver = [k1](const Box& box) {
    Camera camera;
    camera.matrix.diagonal().head<2>().setConstant((box.max - box.min).norm() / 2);
    camera.matrix.topRightCorner<2, 1>() = (box.min + box.max - Eigen::Vector2d::Ones()) / 2;
    camera.distortion.coefficients[0] = k1;
    return camera;
  };
  return {lensOver(extents[0]), lensOver(extents[1])};
}

Points undistortedPoints(Points points, const CameraPair& lenses) {
  for (Correspondence& c : points) c = undistorted(c, lenses);
  return filtered(points, [](const Correspondence& c) { return c.a.allFinite() && c.b.allFinite(); });
}

Points distortedPoints(Points points, const CameraPair& lenses) {
  for (Correspondence& c : points) std::tie(c.a, c.b) = std::pair(distorted(c.a, lenses.a), distorted(c.b, lenses.b));
  return points;
}

double distortionScaleOf(const RobustFit& fit, const FitOptions& options) {
  constexpr double kScaleInMedians = 4;
  const double usual = kJudgingShare * options.maxError;
  return options.kind != Model::Essential
             ? usual
             : std::min(usual, kScaleInMedians * std::max(kLeastNoise, fit.model.medianError));
}

double estimateRadialDistortion(const RobustFit& fit, const Points& points, const FitOptions& options, double gain) {
  const Points sample = sampleOf(points, kDistortionPoints, 0);
  const Estimator straight(options.kind, sample, options.cameras);
  const double scale = distortionScaleOf(fit, options);
  const double needed = gain * straight.support(fit.model.matrix, scale);
  if (straight.support(fit.model.matrix, std::numeric_limits<float>::max()) < needed) return 0;

  const auto fitRadial = [&](double k1, const Eigen::Matrix3d& start, bool afresh = false) {
    const Estimator some(options.kind, undistortedPoints(sample, radialCamerasOf(*options.extents, k1)),
                         options.cameras);
    if (some.points().size() < kMinMatches) return RadialFit{k1, start};
    Matrices starts{start};
    if (fit.runnerUp) starts.push_back(*fit.runnerUp);
    if (afresh) {
      const Matrices more = proposeModels(some.points(), some, options);
      starts.insert(starts.end(), more.begin(), more.end());
    }
    RadialFit best{k1, start};
    for (Eigen::Matrix3d matrix : starts) {
      for (const double width : {4, 2, 1}) matrix = some.refined(matrix, width * options.maxError, 2);
      const double support = some.support(matrix, scale);
      if (support > best.support) best = {k1, matrix, support};
    }
    return best;
  };
  const auto isWorse = [](const RadialFit& p, const RadialFit& q) { return p.support < q.support; };
  // A model that has lost what stands off the plane is no start from which to find it.
  const bool onPlane = options.kind == Model::Fundamental && fit.model.configuration == Configuration::Planar;
  std::array<RadialFit, kTriedDistortions.size()> tried;
  parallelFor(tried.size(), 1,
              [&](std::size_t i) { tried[i] = fitRadial(kTriedDistortions[i], fit.model.matrix, onPlane); });
  RadialFit best = *std::max_element(tried.begin(), tried.end(), isWorse);
  if (gain * best.support < needed) return 0;
  for (int halving = 0; halving < kDistortionHalvings; ++halving) {
    const double step = std::ldexp(kFirstDistortionStep, -halving);
    const auto beside =
        forBoth([&](std::size_t side) { return fitRadial(best.k1 + (side == 0 ? -step : step), best.matrix); });
    best = std::max({best, beside[0], beside[1]}, isWorse);
  }
  return best.support > needed ? best.k1 : 0;
}

}  // namespace affmatch::detail
