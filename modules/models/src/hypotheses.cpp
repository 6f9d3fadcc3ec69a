#include "hypotheses.hpp"

#include <Eigen/Geometry>
#include <map>
#include <opencv2/core/eigen.hpp>

#include "base/opencv_versions.hpp"
#include "local_minima.hpp"
#include "models/lo_ransac.hpp"
#include "poses.hpp"
#include "threads/parallel.hpp"

namespace affmatch::detail {
namespace {

constexpr double kRegionSizePower = 0.25;  // a match's chance to be sampled falls with this power of its region's size
constexpr int kMaxSideSamples = 300;       // for a plane, an epipole or a rotation, beside the model itself
constexpr int kMinEpipolarSamples = 60;    // most samples of inliers lie near one plane, and fix the epipole badly
constexpr int kInnerSamples = 100;         // among the points near the best model, where few samples fail
constexpr int kAffineSamples = 24;         // these are regions, so the share of inliers among the points says nothing
constexpr double kAffineReach = 10;        // shared pixels; an affine transform counts as two points this far away
constexpr double kAffineSlack = 6;  // times the inlier threshold, for a model that rests on two affine transforms

using Drawn = std::array<const Correspondence*, 7>;

/// LO-RANSAC on the estimator's points. Sampling is progressive, as in PROSAC (Chum and Matas, 2005): the samples come
/// in turn from the best few points, from twice as many, and so on up to all. It ends by the inliers among those.
template <class Solve, class Refine>
std::optional<Eigen::Matrix3d> bestModel(const Estimator& estimator, double scale, const RansacOptions& options,
                                         const Solve& solve, const Refine& refine) {
  constexpr std::size_t kFirstPool = 6;  // times the sample's size
  const Points& points = estimator.points();
  const auto size = static_cast<std::size_t>(options.sampleSize);
  if (points.size() < size) return std::nullopt;
  std::vector<std::size_t> pools{points.size()};
  while (pools.front() >= 2 * kFirstPool * size) pools.insert(pools.begin(), pools.front() / 2);
  std::size_t turn = 0;
  const auto draw = [&](cv::RNG& random) {
    const std::size_t pool = pools[turn++ % pools.size()];
    Drawn sample{};
    for (std::size_t i = 0; i < size; ++i) {
      do sample[i] = &points[random(pool)];
      while (std::count(&sample[0], &sample[i], sample[i]) > 0);
    }
    return solve(sample, random);
  };
  const auto score = [&](const Eigen::Matrix3d& model, double toBeat) {
    const double support = estimator.support(model, scale, toBeat);
    if (!(support > toBeat)) return RansacScore();
    const std::vector<double> errors = estimator.errors(model);
    double allInliers = 0, inliers = -options.sampleSize / 2.0;  // a model's own sample says little
    for (std::size_t level = 0, i = 0; level < pools.size(); ++level) {
      for (; i < pools[level]; ++i) inliers += errors[i] < kJudgingShare * scale ? 1 : 0;
      allInliers += std::pow(std::max(0.0, inliers) / static_cast<double>(i), size) / static_cast<double>(pools.size());
    }
    return RansacScore{support, std::pow(allInliers, 1.0 / options.sampleSize)};
  };
  return loRansac(options, draw, score, refine);
}

/// With the estimator's own solver, and a local optimisation that starts at twice the scale.
std::optional<Eigen::Matrix3d> bestModel(const Estimator& estimator, double scale, RansacOptions options) {
  options.sampleSize = static_cast<int>(minimalSampleOf(estimator.kind()));
  return bestModel(
      estimator, scale, options, [&](const Drawn& sample, cv::RNG& /*random*/) { return estimator.solve(sample); },
      [&](const Eigen::Matrix3d& model) {
        return estimator.refined(estimator.refined(model, 2 * scale, 2), scale, 1);
      });
}

/// Every F = [e]x H fits a dominant plane H. So this lets the matches off the plane alone choose the epipole e.
Eigen::Matrix3d planeAndParallax(const Eigen::Matrix3d& plane, const Points& points, const FitOptions& options) {
  const Points off = filtered(points, [&](const Correspondence& c) {
    return modelError(Model::Homography, plane, c) > kMinParallax * options.maxError;
  });
  const auto solve = [&](const Drawn& sample, cv::RNG& /*random*/) {
    const auto line = [&](int i) {
      return (plane * sample[i]->a.homogeneous()).cross(sample[i]->b.homogeneous()).normalized();
    };
    return std::array<Eigen::Matrix3d, 1>{crossMatrix(line(0).cross(line(1))) * plane};
  };
  const Estimator parallax(Model::Fundamental, options.tentative ? off : sampleOf(off, kSamplePoints / 2, 0));
  // A free refinement would leave the plane. Without parallax, any epipole is right.
  return bestModel(parallax, 2 * options.maxError, {2, kMaxSideSamples, 0, kMaxSideSamples / 3}, solve, unrefined)
      .value_or(crossMatrix(Eigen::Vector3d::UnitX()) * plane);
}

/// Two matches with their affine transforms fix an essential matrix (Barath and Hajder, 2018), so two small surfaces
/// can propose one however many matches a third has.
std::optional<Eigen::Matrix3d> fromTwoAffinities(const Estimator& sample, double maxError) {
  std::map<int, std::vector<const Correspondence*>> byRegion;
  for (const Correspondence& point : sample.points()) byRegion[point.region].push_back(&point);
  byRegion.erase(-1);
  if (byRegion.size() < 2) return std::nullopt;
  const auto beside = [](Correspondence c, int axis) {
    c.a += kAffineReach * c.local.inverse() * c.pixelInB.col(axis);
    c.b += kAffineReach * c.pixelInB.col(axis);
    return c;
  };
  const auto solve = [&](const Drawn& /*points*/, cv::RNG& random) {
    const auto draw = [&] {
      const auto& region = std::next(byRegion.begin(), random(byRegion.size()))->second;
      return region[random(region.size())];
    };
    const Correspondence *first = draw(), *second = draw();
    const std::array more{beside(*first, 0), beside(*first, 1), beside(*second, random.uniform(0, 2))};
    return first->region == second->region ? Matrices() : sample.solve({first, second, &more[0], &more[1], &more[2]});
  };
  const double scale = kAffineSlack * maxError;
  return bestModel(sample, scale, {2, kAffineSamples, 0, kAffineSamples}, solve,
                   [&](const Eigen::Matrix3d& model) { return sample.refined(model, scale, 1); });
}

}  // namespace

void addPosesOfPlane(const Eigen::Matrix3d& plane, const CameraPair& cameras, Matrices& hypotheses) {
  cv::Mat normalised;
  cv::eigen2cv(Eigen::Matrix3d(cameras.b.matrix.inverse() * plane * cameras.a.matrix), normalised);
  std::vector<cv::Mat> rotations, translations, normals;
  cv::decomposeHomographyMat(normalised, cv::Matx33d::eye(), rotations, translations, normals);
  for (std::size_t i = 0; i < rotations.size(); i += 2) {  // the others differ only in sign
    Eigen::Matrix3d rotation;
    Eigen::Vector3d translation;
    cv::cv2eigen(rotations[i], rotation);
    cv::cv2eigen(translations[i], translation);
    if (translation.norm() > 0 && rotation.allFinite())
      hypotheses.push_back(toPixels(crossMatrix(translation) * rotation, cameras));
  }
}

Points sampleOf(const Points& points, std::size_t count, std::uint64_t seed) {
  std::map<int, double> sizes;
  for (const Correspondence& point : points) ++sizes[point.region];
  for (auto& [region, size] : sizes) size = std::pow(size, kRegionSizePower);
  cv::RNG random(seed + 1);
  std::vector<std::pair<double, std::size_t>> keys;
  for (const Correspondence& point : points)
    keys.emplace_back(random.uniform(0.0, 1.0) * sizes[point.region], keys.size());
  const auto end = keys.begin() + static_cast<std::ptrdiff_t>(std::min(count, keys.size()));
  std::nth_element(keys.begin(), end, keys.end());
  std::sort(keys.begin(), end);
  Points sample;
  for (auto key = keys.begin(); key != end; ++key) sample.push_back(points[key->second]);
  return sample;
}

std::optional<Eigen::Matrix3d> dominantPlane(const Points& points, double maxError) {
  const Estimator estimator(Model::Homography, points);
  const std::optional<Eigen::Matrix3d> plane = bestModel(estimator, 2 * maxError, {0, kMaxSideSamples});
  return plane ? estimator.refined(*plane, maxError, kLocalIterations) : plane;
}

std::optional<Eigen::Matrix3d> dominantRotation(const Points& points, const FitOptions& options) {
  const CameraPair& cameras = options.cameras;
  const auto through = [&](const Points& some) -> Eigen::Matrix3d {
    return cameras.b.matrix * bestRotation(some, cameras) * cameras.a.matrix.inverse();
  };
  const double scale = kMinParallax * options.maxError;
  return bestModel(
      Estimator(Model::Homography, points), scale, {2, RansacOptions().minIterations},
      [&](const Drawn& sample, cv::RNG& /*random*/) {
        return std::array{through({*sample[0], *sample[1]})};
      },
      [&](const Eigen::Matrix3d& model) {
        return through(
            filtered(points, [&](const auto& c) { return modelError(Model::Homography, model, c) < scale; }));
      });
}

Matrices proposeModels(const Points& points, const Estimator& sample, const FitOptions& options) {
  Matrices hypotheses;
  const auto add = [&](const std::optional<Eigen::Matrix3d>& model) {
    return model ? hypotheses.push_back(*model) : void();
  };
  RansacOptions sampling{0, options.maxSamples, options.seed};
  if (isEpipolar(options.kind)) sampling.minIterations = options.tentative ? kMaxSideSamples : kMinEpipolarSamples;
  std::optional<Eigen::Matrix3d> sampled, inner, plane, parallax, affine;
  const auto fromSamples = [&] {
    sampled = bestModel(sample, options.maxError, sampling);
    if (!isEpipolar(options.kind) || !options.tentative || !sampled) return;
    const Points near = inliersOf(*sampled, points, {Model::Fundamental, kMinParallax * options.maxError});
    inner = bestModel({options.kind, near, options.cameras}, options.maxError,
                      {0, kInnerSamples, options.seed, kInnerSamples});
  };
  const auto fromPlane = [&] {
    plane = dominantPlane(sample.points(), options.maxError);
    if (plane) parallax = planeAndParallax(*plane, points, options);
  };
  const bool calibrated = options.kind == Model::Essential;
  if (isEpipolar(options.kind)) {
    parallelInvoke(fromSamples, fromPlane, [&] {
      if (calibrated) affine = fromTwoAffinities(sample, options.maxError);
    });
  } else {
    fromSamples();
  }
  for (const auto& model : {sampled, inner, options.initial, parallax}) add(model);
  if (plane && calibrated) addPosesOfPlane(*plane, options.cameras, hypotheses);
  add(affine);
  return hypotheses;
}

}  // namespace affmatch::detail
