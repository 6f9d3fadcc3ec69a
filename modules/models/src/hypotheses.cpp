#include "hypotheses.hpp"

#include <Eigen/Geometry>
#include <map>
#include <opencv2/core/eigen.hpp>

#include "affmatch/geometry/transform.hpp"
#include "base/numeric.hpp"
#include "base/opencv_versions.hpp"
#include "geometry/local_affinity.hpp"
#include "model_refinement.hpp"
#include "poses.hpp"

namespace affmatch::detail {
namespace {

constexpr double kRegionSizePower = 0.25;  // a match's chance to be sampled falls with this power of its region's size
constexpr int kMaxUsacIterations = 1000;
constexpr int kEpipolarRestarts = 4;
constexpr std::size_t kMaxPlaneRegions = 5;  // so a region needs a fifth of the matches to propose a plane
constexpr int kMaxParallaxIterations = 200;
constexpr int kAffineIterations = 24;  // its samples are regions, so the share of inliers among the points says nothing
constexpr double kAffineReach =
    10;  // shared pixels; a local affine transform counts as two points this far from its match
constexpr double kAffineSlack = 6;  // times the largest error, for a model that rests on two affine transforms

/// LO-RANSAC over the refiner's points, with the inlier threshold `scale`.
template <class Solve>
std::optional<Eigen::Matrix3d> bestModel(const ModelRefiner& refiner, double scale, const RansacOptions& options,
                                         const Solve& solve) {
  return loRansac(
      options, solve, [&](const Eigen::Matrix3d& model) { return refiner.score(model, scale); },
      [&](const Eigen::Matrix3d& model) { return refiner.refined(model, scale, 1); });
}

/// For a translation, a rigid motion or a similarity.
std::optional<Eigen::Matrix3d> fromTwoPoints(Model kind, const Points& points, double maxError) {
  return bestModel({kind, points}, maxError, {}, [&](cv::RNG& random) {
    const Correspondence &p = points[random(points.size())], &q = points[random(points.size())];
    const Eigen::Matrix2d linear = nearestAllowed(kind, rotationTo(q.b - p.b) * rotationTo(q.a - p.a).inverse());
    return std::array{toHomography({linear, (p.b + q.b - linear * (p.a + q.a)) / 2})};
  });
}

/// Adds an estimate by random sampling, if there is one.
void addSampledEstimate(Model kind, const Points& points, double maxError, Matrices& hypotheses) {
  if (points.size() < minimalSampleOf(kind)) return;
  if (keepsShapes(kind)) {
    if (const auto model = fromTwoPoints(kind, points, maxError)) hypotheses.push_back(*model);
    return;
  }
  std::vector<cv::Point2d> from;
  std::vector<cv::Point2d> to;
  double pixel = 0;  // the mean size of a shared pixel in B
  for (const Correspondence& c : points) {
    from.emplace_back(c.a.x(), c.a.y());
    to.emplace_back(c.b.x(), c.b.y());
    pixel += std::sqrt(c.pixelInB.determinant()) / static_cast<double>(points.size());
  }
  const double threshold = maxError * pixel;
  cv::Mat found =
      kind == Model::Affine
          ? cv::estimateAffine2D(from, to, cv::noArray(), cv::RANSAC, threshold, kMaxUsacIterations, kRansacConfidence)
      : kind == Model::Homography
          ? cv::findHomography(from, to, cv::USAC_FAST, threshold, cv::noArray(), kMaxUsacIterations, kRansacConfidence)
          : cv::findFundamentalMat(from, to, cv::USAC_FAST, threshold, kRansacConfidence, kMaxUsacIterations);
  if (found.empty() && kind == Model::Homography)  // USAC now and then gives up on points that are nearly all inliers
    found = cv::findHomography(from, to, cv::RANSAC, threshold, cv::noArray(), kMaxUsacIterations, kRansacConfidence);
  Eigen::Matrix3d matrix = Eigen::Matrix3d::Identity();
  for (int i = 0; i < std::min(found.rows, 3) * 3; ++i) matrix(i / 3, i % 3) = found.at<double>(i / 3, i % 3);
  if (!found.empty() && matrix.allFinite()) hypotheses.push_back(matrix);
}

/// Where several surfaces have matched, each of the largest proposes its own plane.
void addRegionEstimates(Model kind, const Points& points, double maxError, Matrices& hypotheses) {
  std::map<int, Points> regions;
  for (const Correspondence& point : points) regions[point.region].push_back(point);
  for (const auto& [region, own] : regions) {
    const bool large = own.size() >= kMinMatches && own.size() * kMaxPlaneRegions >= points.size();
    if (large && own.size() < points.size()) addSampledEstimate(kind, own, maxError, hypotheses);
  }
}

/// OpenCV's five-point estimate; or from exactly five points, all their solutions.
Matrices essentialEstimates(const Points& points, const FitOptions& options) {
  std::vector<cv::Point2d> from;
  std::vector<cv::Point2d> to;
  for (const Correspondence& c : points) {
    const Eigen::Vector2d a = projected(c.a, options.cameras.a.matrix.inverse());
    const Eigen::Vector2d b = projected(c.b, options.cameras.b.matrix.inverse());
    from.emplace_back(a.x(), a.y());
    to.emplace_back(b.x(), b.y());
  }
  const int method = points.size() > minimalSampleOf(Model::Essential) ? cv::USAC_FAST : cv::RANSAC;
  const cv::Mat found = cv::findEssentialMat(from, to, cv::Mat::eye(3, 3, CV_64F), method, kRansacConfidence,
                                             options.maxError / options.cameras.b.matrix(0, 0), kMaxUsacIterations);
  Matrices estimates;
  for (int row = 0; row + 3 <= found.rows; row += 3) {
    Eigen::Matrix3d essential;
    cv::cv2eigen(found.rowRange(row, row + 3), essential);
    if (essential.allFinite()) estimates.push_back(toPixels(essential, options.cameras));
  }
  return estimates;
}

/// Two matches with their affine transforms fix an essential matrix (Barath and Hajder, 2018), so two small surfaces
/// can propose one however many matches a third has.
void addFromTwoAffinities(const Points& sample, const FitOptions& options, Matrices& hypotheses) {
  std::map<int, Points> byRegion;
  for (const Correspondence& point : sample) byRegion[point.region].push_back(point);
  if (byRegion.size() < 2) return;
  const auto draw = [&](cv::RNG& random) {
    const Points& region = std::next(byRegion.begin(), random(byRegion.size()))->second;
    return region[random(region.size())];
  };
  const auto beside = [](Correspondence c, int axis) {
    c.a += kAffineReach * c.local.inverse() * c.pixelInB.col(axis);
    c.b += kAffineReach * c.pixelInB.col(axis);
    return c;
  };
  const auto solve = [&](cv::RNG& random) {
    const Correspondence first = draw(random), second = draw(random);
    if (first.region == second.region) return Matrices();
    return essentialEstimates({first, beside(first, 0), beside(first, 1), second, beside(second, random.uniform(0, 2))},
                              options);
  };
  const auto best = bestModel({Model::Essential, sample, options.cameras}, kAffineSlack * options.maxError,
                              {2, kAffineIterations, 0, kAffineIterations}, solve);
  if (best) hypotheses.push_back(*best);
}

}  // namespace

Eigen::Matrix3d planeAndParallax(const Eigen::Matrix3d& plane, const Points& points, double maxError) {
  Points off;
  std::copy_if(points.begin(), points.end(), std::back_inserter(off), [&](const Correspondence& c) {
    return modelError(Model::Homography, plane, c) > kMinParallax * maxError;
  });
  const ModelRefiner parallax(Model::Fundamental, sampleOf(off, kSamplePoints / 2, 0));
  const auto solve = [&](cv::RNG& random) {
    std::array<Eigen::Vector3d, 2> lines;
    for (Eigen::Vector3d& line : lines) {
      const Correspondence& c = parallax.points()[random(parallax.points().size())];
      line = (plane * c.a.homogeneous()).cross(c.b.homogeneous()).normalized();
    }
    return std::array<Eigen::Matrix3d, 1>{crossMatrix(lines[0].cross(lines[1])) * plane};
  };
  const auto score = [&](const Eigen::Matrix3d& model) { return parallax.score(model, 2 * maxError); };
  const auto keep = [](const Eigen::Matrix3d& model) { return model; };  // a free refinement would leave the plane
  const auto best = off.size() < 2
                        ? std::nullopt
                        : loRansac({2, kMaxParallaxIterations, 0, kMaxParallaxIterations / 2}, solve, score, keep);
  return best.value_or(crossMatrix(Eigen::Vector3d::UnitX()) * plane);  // without parallax, any epipole is right
}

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

std::optional<Eigen::Matrix3d> dominantPlane(const Points& sample, double maxError) {
  Matrices planes;
  addSampledEstimate(Model::Homography, sample, maxError, planes);
  if (planes.empty()) return std::nullopt;
  return ModelRefiner(Model::Homography, sample).refined(planes[0], maxError, kLocalIterations);
}

Matrices proposeModels(const Points& points, const Points& sample, const std::optional<Eigen::Matrix3d>& plane,
                       const FitOptions& options) {
  const Model kind = options.kind;
  const double maxError = options.maxError;
  Matrices hypotheses = kind == Model::Essential ? essentialEstimates(sample, options) : Matrices();
  const Model sampled = kind == Model::Essential ? Model::Fundamental : kind;
  addSampledEstimate(sampled, sample, maxError, hypotheses);
  if (!isEpipolar(kind)) {
    addRegionEstimates(kind, sample, maxError, hypotheses);
    return hypotheses;
  }
  for (int restart = 1; restart < kEpipolarRestarts; ++restart)
    addSampledEstimate(sampled, sampleOf(sample, kSamplePoints / 3, restart), maxError / 2, hypotheses);
  if (plane) {
    hypotheses.push_back(planeAndParallax(*plane, points, maxError));
    if (kind == Model::Essential) addPosesOfPlane(*plane, options.cameras, hypotheses);
  }
  if (kind == Model::Essential) addFromTwoAffinities(sample, options, hypotheses);
  return hypotheses;
}

}  // namespace affmatch::detail
