// OpenCV's USAC proposes; our refinement, which knows each match's resolution, decides.
#include "models/robust_fit.hpp"

#include <Eigen/Dense>
#include <map>
#include <opencv2/core/eigen.hpp>

#include "affmatch/geometry/transform.hpp"
#include "base/numeric.hpp"
#include "base/opencv_versions.hpp"
#include "base/parallel.hpp"
#include "model_refinement.hpp"

namespace affmatch::detail {
namespace {

using Points = std::vector<Correspondence>;
using Hypotheses = std::vector<Eigen::Matrix3d>;

constexpr std::size_t kMinMatches = 8;
constexpr std::size_t kSamplePoints = 600;  // hypotheses are drawn from, and judged on, this many
constexpr double kRegionSizePower = 0.25;   // a match's chance to be sampled falls with this power of its region's size
constexpr double kJudgingShare =
    0.7;  // of the largest error: a tight scale tells the true model from one that nearly fits
constexpr int kMaxUsacIterations = 1000;
constexpr double kUsacConfidence = 0.999;
constexpr int kEpipolarRestarts = 4;
constexpr std::size_t kMaxPlaneRegions = 5;  // so a region needs a fifth of the matches to propose a plane
constexpr int kParallaxTrials = 200;
constexpr double kMinParallax = 3;  // in units of the model's largest error
constexpr int kLocalIterations = 4;
constexpr int kFinalIterations = 4;
constexpr double kFinalScaleInMedians = 6;  // Tukey's loss reaches this far, once the errors are known
constexpr double kMinScale = 0.05;          // shared pixels

/// A fixed random choice in which small regions have more than their share: they hold the parallax.
Points sampleOf(const Points& points, std::size_t count, std::uint64_t seed) {
  std::map<int, double> sizes;
  for (const Correspondence& point : points) ++sizes[point.region];
  cv::RNG random(seed + 1);
  std::vector<std::pair<double, std::size_t>> keys;
  for (const Correspondence& point : points)
    keys.emplace_back(random.uniform(0.0, 1.0) * std::pow(sizes[point.region], kRegionSizePower), keys.size());
  count = std::min(count, keys.size());
  std::partial_sort(keys.begin(), keys.begin() + static_cast<std::ptrdiff_t>(count), keys.end());
  Points sample;
  for (std::size_t i = 0; i < count; ++i) sample.push_back(points[keys[i].second]);
  return sample;
}

/// Adds OpenCV's estimate, if it has one.
void addUsacEstimate(Model kind, const Points& points, double maxError, Hypotheses& hypotheses) {
  std::vector<cv::Point2d> from;
  std::vector<cv::Point2d> to;
  double pixel = 0;  // the mean size of a shared pixel in B
  for (const Correspondence& c : points) {
    from.emplace_back(c.a.x(), c.a.y());
    to.emplace_back(c.b.x(), c.b.y());
    pixel += std::sqrt(c.pixelInB.determinant()) / static_cast<double>(points.size());
  }
  const double threshold = maxError * pixel;
  const cv::Mat found =
      kind == Model::Affine
          ? cv::estimateAffine2D(from, to, cv::noArray(), cv::RANSAC, threshold, kMaxUsacIterations, kUsacConfidence)
      : kind == Model::Homography
          ? cv::findHomography(from, to, cv::USAC_FAST, threshold, cv::noArray(), kMaxUsacIterations, kUsacConfidence)
          : cv::findFundamentalMat(from, to, cv::USAC_FAST, threshold, kUsacConfidence, kMaxUsacIterations);
  Eigen::Matrix3d matrix = Eigen::Matrix3d::Identity();
  for (int i = 0; i < std::min(found.rows, 3) * 3; ++i) matrix(i / 3, i % 3) = found.at<double>(i / 3, i % 3);
  if (!found.empty() && matrix.allFinite()) hypotheses.push_back(matrix);
}

/// Where several surfaces have matched, each of the largest proposes its own plane.
void addRegionEstimates(Model kind, const Points& points, double maxError, Hypotheses& hypotheses) {
  std::map<int, Points> regions;
  for (const Correspondence& point : points) regions[point.region].push_back(point);
  for (const auto& [region, own] : regions) {
    const bool large = own.size() >= kMinMatches && own.size() * kMaxPlaneRegions >= points.size();
    if (large && own.size() < points.size()) addUsacEstimate(kind, own, maxError, hypotheses);
  }
}

Eigen::Matrix3d crossMatrix(const Eigen::Vector3d& v) {
  return (Eigen::Matrix3d() << 0, -v.z(), v.y(), v.z(), 0, -v.x(), -v.y(), v.x(), 0).finished();
}

/// Every F = [e]x H fits a dominant plane H. So let the matches off the plane alone choose the epipole e.
void addPlaneAndParallax(const Points& points, const Points& sample, double maxError, Hypotheses& hypotheses) {
  const Eigen::Matrix3d none = Eigen::Matrix3d::Identity();
  Hypotheses planes;
  addUsacEstimate(Model::Homography, sample, maxError, planes);
  if (planes.empty()) return;
  const Eigen::Matrix3d plane =
      ModelRefiner(Model::Homography, sample, none, none).refined(planes[0], maxError, kLocalIterations);
  Points off;
  std::copy_if(points.begin(), points.end(), std::back_inserter(off), [&](const Correspondence& c) {
    return modelError(Model::Homography, plane, c.a, c.b, c.pixelInB) > kMinParallax * maxError;
  });
  const ModelRefiner parallax(Model::Fundamental, sampleOf(off, kSamplePoints / 2, 0), none, none);
  cv::RNG random(1);
  const auto randomLine = [&] {
    const Correspondence& c = parallax.points()[random(parallax.points().size())];
    return (plane * c.a.homogeneous()).cross(c.b.homogeneous()).normalized().eval();
  };
  Eigen::Matrix3d best = crossMatrix(Eigen::Vector3d::UnitX()) * plane;  // with no parallax, any epipole is right
  double bestSupport = 0;
  for (int trial = 0; trial < kParallaxTrials && off.size() >= 2; ++trial) {
    const Eigen::Vector3d first = randomLine();
    const Eigen::Matrix3d candidate = crossMatrix(first.cross(randomLine())) * plane;
    const double support = parallax.support(candidate, 2 * maxError);
    if (support > bestSupport) std::tie(best, bestSupport) = std::pair(candidate, support);
  }
  hypotheses.push_back(best);
}

/// Five points fix an essential matrix even on a plane, where a fundamental matrix is free.
void addEssentialEstimate(const Points& points, const Eigen::Matrix3d& cameraA, const Eigen::Matrix3d& cameraB,
                          double maxError, Hypotheses& hypotheses) {
  std::vector<cv::Point2d> from;
  std::vector<cv::Point2d> to;
  for (const Correspondence& c : points) {
    const Eigen::Vector2d a = projected(c.a, cameraA.inverse());
    const Eigen::Vector2d b = projected(c.b, cameraB.inverse());
    from.emplace_back(a.x(), a.y());
    to.emplace_back(b.x(), b.y());
  }
  const cv::Mat found =
      cv::findEssentialMat(from, to, 1.0, cv::Point2d(), cv::RANSAC, kUsacConfidence, maxError / cameraB(0, 0));
  if (found.rows < 3) return;
  Eigen::Matrix3d essential;
  cv::cv2eigen(found.rowRange(0, 3), essential);
  hypotheses.push_back(cameraB.inverse().transpose() * essential * cameraA.inverse());
}

/// Of the four poses that an essential matrix allows, the one that puts most points in front of both cameras.
RelativePose poseFrom(const Eigen::Matrix3d& fundamental, const Points& points, const Eigen::Matrix3d& cameraA,
                      const Eigen::Matrix3d& cameraB) {
  const Eigen::JacobiSVD<Eigen::Matrix3d> svd(cameraB.transpose() * fundamental * cameraA,
                                              Eigen::ComputeFullU | Eigen::ComputeFullV);
  const Eigen::Matrix3d quarterTurn = (Eigen::Matrix3d() << 0, -1, 0, 1, 0, 0, 0, 0, 1).finished();
  RelativePose best;
  std::ptrdiff_t mostInFront = -1;
  for (int choice = 0; choice < 4; ++choice) {
    Eigen::Matrix3d rotation = svd.matrixU() * (choice < 2 ? quarterTurn : Eigen::Matrix3d(quarterTurn.transpose())) *
                               svd.matrixV().transpose();
    if (rotation.determinant() < 0) rotation = -rotation;
    const Eigen::Vector3d translation = (choice % 2 == 0 ? 1 : -1) * svd.matrixU().col(2);
    const auto inFront = std::count_if(points.begin(), points.end(), [&](const Correspondence& c) {
      const Eigen::Vector3d rayA = rotation * cameraA.inverse() * c.a.homogeneous();
      const Eigen::Vector3d rayB = cameraB.inverse() * c.b.homogeneous();
      const Eigen::Vector3d normal = rayA.cross(rayB);
      return rayB.cross(translation).dot(normal) > 0 && rayA.cross(translation).dot(normal) > 0;
    });
    if (inFront <= mostInFront) continue;
    mostInFront = inFront;
    best = {crossMatrix(translation) * rotation, rotation, translation};
  }
  return best;
}

/// Of the errors up to `limit`.
double medianError(std::vector<double> errors, double limit) {
  errors.erase(std::remove_if(errors.begin(), errors.end(), [&](double e) { return !(e <= limit); }), errors.end());
  if (errors.empty()) return limit;
  const auto middle = errors.begin() + static_cast<std::ptrdiff_t>(errors.size() / 2);
  std::nth_element(errors.begin(), middle, errors.end());
  return *middle;
}

}  // namespace

std::optional<FittedModel> fitRobustly(const Points& points, const FitOptions& options) {
  const auto& [kind, limit, cameraA, cameraB] = options;
  const double maxError = limit;
  if (points.size() < kMinMatches) return std::nullopt;
  const ModelRefiner all(kind, points, cameraA, cameraB);
  const ModelRefiner sample(kind, sampleOf(all.points(), kSamplePoints, 0), cameraA, cameraB);

  Hypotheses hypotheses;
  addUsacEstimate(kind, sample.points(), maxError, hypotheses);
  if (isEpipolar(kind)) {
    for (int restart = 1; restart < kEpipolarRestarts; ++restart) {
      addUsacEstimate(kind, sampleOf(sample.points(), kSamplePoints / 3, restart), maxError / 2, hypotheses);
    }
    addPlaneAndParallax(all.points(), sample.points(), maxError, hypotheses);
  } else {
    addRegionEstimates(kind, sample.points(), maxError, hypotheses);
  }
  if (kind == Model::Essential) addEssentialEstimate(sample.points(), cameraA, cameraB, maxError, hypotheses);
  if (hypotheses.empty()) return std::nullopt;
  std::vector<double> supports(hypotheses.size());
  parallelFor(hypotheses.size(), 1, [&](std::size_t i) {
    for (const double scale : {2 * maxError, maxError})
      hypotheses[i] = sample.refined(hypotheses[i], scale, kLocalIterations);
    supports[i] = all.support(hypotheses[i], kJudgingShare * maxError);
  });

  FittedModel model{kind, hypotheses[std::max_element(supports.begin(), supports.end()) - supports.begin()], 0, {}};
  model.matrix = all.refined(model.matrix, maxError, kFinalIterations);
  const double scale =
      std::clamp(kFinalScaleInMedians * medianError(all.errors(model.matrix), maxError), kMinScale, 2 * maxError);
  model.matrix = all.refined(model.matrix, scale, kFinalIterations);
  model.matrix = inStandardScale(kind, model.matrix);

  const std::vector<double> errors = all.errors(model.matrix);
  model.medianError = medianError(errors, maxError);
  Points inliers;
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (errors[i] <= maxError) inliers.push_back(points[i]);
  }
  if (inliers.size() < kMinMatches) return std::nullopt;
  if (kind == Model::Essential)
    model.pose = poseFrom(model.matrix, sampleOf(inliers, kSamplePoints, 0), cameraA, cameraB);
  return model;
}

}  // namespace affmatch::detail
