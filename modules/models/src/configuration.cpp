#include "configuration.hpp"

#include <Eigen/Dense>
#include <numeric>

#include "affmatch/geometry/transform.hpp"
#include "false_alarms.hpp"
#include "local_minima.hpp"
#include "models/lo_ransac.hpp"
#include "models/normalisation.hpp"

namespace affmatch::detail {
namespace {

constexpr std::size_t kEpipolePoints = 2;
constexpr double kCollinearShare = 0.7;   // of the inliers: more than any two of three points
constexpr double kRotationShare = 0.9;    // of the inliers, which a pure rotation must explain
constexpr double kRotationSlack = 2;      // times the inlier threshold
constexpr double kLensDistortion = 0.02;  // of the diagonal: an unknown lens distorts a plane so far, as depth would

/// Whether the points off a simpler structure fix what it leaves open of the model, which takes `needed` of them.
/// Among tentative points that many always fit, and some more by chance.
bool determineModel(const Points& off, std::size_t needed, const Eigen::Matrix3d& model, const FitOptions& options) {
  if (options.tentative) return consensusOf(off, model, options.maxError, needed, options).nats > 0;
  double observations = 0;
  for (const Correspondence& c : inliersOf(model, off, options)) observations += c.share;
  return observations >= static_cast<double>(needed);
}

/// Whether the inliers lie on the plane but for a slight and smooth distortion, a cubic, as an unknown lens gives it.
bool explainsWithDistortion(const Eigen::Matrix3d& homography, Points inliers, double limit) {
  using Terms = Eigen::Matrix<double, 10, 1>;
  const Box extentA = robustExtentOf(inliers, &Correspondence::a);
  const double diagonal = (extentA.max - extentA.min).norm();
  if (observationsOff(homography, inliers, kLensDistortion * diagonal) >= kEpipolePoints) return false;
  const auto termsOf = [&](const Correspondence& c) {
    const double x = (c.a.x() - extentA.min.x()) / diagonal, y = (c.a.y() - extentA.min.y()) / diagonal;
    return (Terms() << 1, x, y, x * x, x * y, y * y, x * x * x, x * x * y, x * y * y, y * y * y).finished();
  };
  Eigen::Matrix<double, 10, 10> normal = decltype(normal)::Zero();
  Eigen::Matrix<double, 10, 2> moments = decltype(moments)::Zero();
  for (const Correspondence& c : inliers) {
    normal += termsOf(c) * termsOf(c).transpose();
    moments += termsOf(c) * (c.b - projected(c.a, homography)).transpose();
  }
  const Eigen::Matrix<double, 10, 2> cubic = normal.ldlt().solve(moments);
  for (Correspondence& c : inliers) c.b -= cubic.transpose() * termsOf(c);
  return observationsOff(homography, inliers, limit) < kEpipolePoints;
}

}  // namespace

double observationsOff(const Eigen::Matrix3d& homography, const Points& points, double limit) {
  double off = 0;
  for (const Correspondence& c : points) off += modelError(Model::Homography, homography, c) > limit ? c.share : 0;
  return off;
}

bool explains(const Eigen::Matrix3d& homography, double limit, const Eigen::Matrix3d& model, const Points& points,
              const FitOptions& options) {
  const auto isOff = [&](const Correspondence& c) { return modelError(Model::Homography, homography, c) > limit; };
  return !determineModel(filtered(points, isOff), kEpipolePoints, model, options);
}

void setConfiguration(RobustFit& fit, const Points& points, const FitOptions& options) {
  Configuration& configuration = fit.model.configuration;
  configuration = isEpipolar(options.kind) ? Configuration::General : Configuration::Planar;
  if (!isEpipolar(options.kind) || !fit.plane) return;
  const Points sample = sampleOf(fit.inliers, kSamplePoints, 0);
  const double limit = kMinParallax * options.maxError, slack = kRotationSlack * options.maxError;
  const Eigen::Matrix3d plane = Estimator(Model::Homography, sample).refined(*fit.plane, 2 * limit, kLocalIterations);
  if (explains(plane, limit, fit.model.matrix, points, options) ||
      (options.kind == Model::Fundamental && explainsWithDistortion(plane, fit.inliers, 2 * options.maxError)))
    configuration = Configuration::Planar;
  if (options.kind != Model::Essential || configuration != Configuration::Planar) return;
  const std::optional<Eigen::Matrix3d> rotation = dominantRotation(sample, options);
  if (!rotation || !explains(*rotation, slack, fit.model.matrix, points, options)) return;
  Points own = inliersOf(*rotation, fit.inliers, {Model::Homography, slack});
  const auto weightOf = [](const Points& some) {
    return std::accumulate(some.begin(), some.end(), 0.0,
                           [](double sum, const Correspondence& c) { return sum + c.weight; });
  };
  if (weightOf(own) > kRotationShare * weightOf(fit.inliers))
    std::tie(configuration, fit.inliers) = std::pair(Configuration::Panoramic, own);
}

bool isCollinear(const std::optional<RobustFit>& fit, const Points& points, const FitOptions& options) {
  constexpr std::size_t kVoters = 50;
  const Points& inliers = fit ? fit->inliers : points;
  if (keepsShapes(options.kind) || inliers.size() < minimalSampleOf(options.kind)) return false;
  Points voters;
  for (std::size_t i = 0; i < inliers.size(); i += inliers.size() / kVoters + 1) voters.push_back(inliers[i]);
  for (const auto side : {&Correspondence::a, &Correspondence::b}) {
    // A line is a matrix's first column.
    const auto offLine = [&](const Points& some, const Eigen::Matrix3d& line) {
      const double limit = 2 * options.maxError * line.col(0).head<2>().norm();
      return filtered(
          some, [&](const Correspondence& c) { return !(std::abs(line.col(0).dot((c.*side).homogeneous())) < limit); });
    };
    const auto solve = [&](cv::RNG& random) {
      const Eigen::Vector3d first = (voters[random(voters.size())].*side).homogeneous();
      return std::array<Eigen::Matrix3d, 1>{
          first.cross((voters[random(voters.size())].*side).homogeneous()).replicate<1, 3>()};
    };
    const auto shareOn = [&](const Eigen::Matrix3d& line) {
      return 1 - static_cast<double>(offLine(voters, line).size()) / static_cast<double>(voters.size());
    };
    const std::optional<Eigen::Matrix3d> line = loRansac(
        {2, RansacOptions().minIterations}, solve,
        [&](const Eigen::Matrix3d& one, double /*toBeat*/) {
          return RansacScore{shareOn(one), 0};
        },
        unrefined);
    if (!line || shareOn(*line) <= kCollinearShare) continue;
    const Points off = offLine(points, *line);
    if (!fit || !determineModel(off, minimalSampleOf(options.kind) - 2, fit->model.matrix, options)) return true;
  }
  return false;
}

}  // namespace affmatch::detail
