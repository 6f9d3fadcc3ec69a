#include "benchmark/estimator.hpp"

#include <Eigen/LU>
#include <opencv2/core/eigen.hpp>

#include "affmatch/matching/estimate.hpp"
#include "base/names.hpp"
#include "base/opencv_versions.hpp"
#include "io/text.hpp"
#include "models/residuals.hpp"

namespace affmatch::detail {
namespace {

constexpr std::array kEstimatorNames{"ransac", "magsac", "affmatch"};
constexpr double kHomographyThreshold = 3;  // pixels
constexpr double kEpipolarThreshold = 1;

std::vector<cv::Point2d> pointsOf(const MatchResult& result, Frame Match::*side,
                                  const Eigen::Matrix3d& camera = Eigen::Matrix3d::Identity()) {
  std::vector<cv::Point2d> points;
  for (const Match& match : result.matches) {
    const Eigen::Vector2d point = projected((match.*side).centre, camera.inverse());
    points.emplace_back(point.x(), point.y());
  }
  return points;
}

int methodOf(const Estimator& estimator) {
  return estimator.kind == EstimatorKind::Ransac ? +cv::RANSAC : +cv::USAC_MAGSAC;
}

/// Of the stacked essential matrices, the pose that has the most inliers in front of both cameras.
std::vector<uchar> fitPose(const Estimator& estimator, const TruePose& cameras, MatchResult& result) {
  const auto a = pointsOf(result, &Match::a, cameras.cameraA), b = pointsOf(result, &Match::b, cameras.cameraB);
  const cv::Mat identity = cv::Mat::eye(3, 3, CV_64F);
  const double focal = (cameras.cameraA(0, 0) + cameras.cameraB(1, 1)) / 2;  // as SuperGlue and LoFTR take it
  std::vector<uchar> inliers(a.size(), 1);
  cv::Mat solutions;
  if (result.model) {
    cv::eigen2cv(Eigen::Matrix3d(cameras.cameraB.transpose() * result.model->matrix * cameras.cameraA), solutions);
  } else {
    solutions = cv::findEssentialMat(a, b, identity, methodOf(estimator), estimator.confidence,
                                     (estimator.threshold > 0 ? estimator.threshold : kEpipolarThreshold) / focal,
                                     estimator.iterations, inliers);
  }
  for (int row = 0, most = 0; row + 3 <= solutions.rows; row += 3) {
    cv::Mat rotation, translation, inFront = cv::Mat(inliers, true);
    const int count = cv::recoverPose(solutions.rowRange(row, row + 3), a, b, identity, rotation, translation, inFront);
    if (count <= most) continue;
    most = count;
    RelativePose pose{Eigen::Matrix3d::Zero(), Eigen::Matrix3d::Identity(), Eigen::Vector3d::Zero()};
    cv::cv2eigen(solutions.rowRange(row, row + 3), pose.essential);
    cv::cv2eigen(rotation, pose.rotation);
    cv::cv2eigen(translation, pose.translation);
    result.model = {Model::Essential,
                    cameras.cameraB.inverse().transpose() * pose.essential * cameras.cameraA.inverse(), 0, pose};
  }
  return inliers;
}

std::vector<uchar> fitMatrix(const Estimator& estimator, Model kind, MatchResult& result) {
  const auto a = pointsOf(result, &Match::a), b = pointsOf(result, &Match::b);
  const double usual = isEpipolar(kind) ? kEpipolarThreshold : kHomographyThreshold;
  const double threshold = estimator.threshold > 0 ? estimator.threshold : usual;
  std::vector<uchar> inliers;
  const cv::Mat matrix = isEpipolar(kind) ? cv::findFundamentalMat(a, b, methodOf(estimator), threshold,
                                                                   estimator.confidence, estimator.iterations, inliers)
                                          : cv::findHomography(a, b, methodOf(estimator), threshold, inliers,
                                                               estimator.iterations, estimator.confidence);
  if (matrix.rows != 3) return {};
  FittedModel& model = result.model.emplace();
  model.kind = kind;
  cv::cv2eigen(matrix, model.matrix);
  return inliers;
}

std::vector<bool> fitOurs(const Estimator& estimator, const TestPair& pair, const std::array<cv::Size, 2>& sizes,
                          MatchResult& result) {
  EstimateOptions options;
  std::tie(options.model, options.maxModelError, options.imageSizeA, options.imageSizeB) =
      std::tie(pair.model, estimator.threshold, sizes[0], sizes[1]);
  if (pair.pose && pair.model == Model::Essential)
    std::tie(options.intrinsicsA, options.intrinsicsB) = std::pair(pair.pose->cameraA, pair.pose->cameraB);
  std::vector<Eigen::Vector2d> inA, inB;
  for (const Match& match : result.matches) {
    inA.push_back(match.a.centre);
    inB.push_back(match.b.centre);
  }
  const MatchResult fit = estimateModel(inA, inB, options);
  std::tie(result.model, result.warnings, result.confidence, result.cues) =
      std::tie(fit.model, fit.warnings, fit.confidence, fit.cues);
  return fit.inliers;
}

}  // namespace

EstimatorKind estimatorNamed(const std::string& name) {
  return enumeratorNamed<EstimatorKind>(name, kEstimatorNames, "estimator");
}

std::string describe(const Estimator& estimator) {
  const std::string threshold = " at " + formatNumber(estimator.threshold) + " px";
  if (estimator.kind == EstimatorKind::Ours)
    return "affmatch's estimator" + (estimator.threshold > 0 ? threshold : " at an estimated threshold");
  return (estimator.kind == EstimatorKind::Ransac ? "OpenCV's RANSAC" : "OpenCV's MAGSAC") +
         (estimator.threshold > 0 ? threshold : " at 3 px for a homography and 1 px otherwise") + ", " +
         std::to_string(estimator.iterations) + " iterations, confidence " + formatNumber(estimator.confidence);
}

std::vector<bool> completeModel(const Estimator& estimator, const TestPair& pair, const std::array<cv::Size, 2>& sizes,
                                MatchResult& result) {
  const std::optional<TruePose> cameras = pair.model == Model::Essential ? pair.pose : std::nullopt;
  if (pair.model == Model::None) return std::vector<bool>(result.matches.size(), true);
  if (result.model && (!cameras || result.model->pose)) return {};
  if (!result.model && estimator.kind == EstimatorKind::Ours) return fitOurs(estimator, pair, sizes, result);
  const Model kind = isEpipolar(pair.model) ? pair.model : Model::Homography;
  if (result.matches.size() < (result.model ? 1 : minimalSampleOf(kind))) return {};
  const std::vector<uchar> inliers =
      cameras ? fitPose(estimator, *cameras, result) : fitMatrix(estimator, kind, result);
  return result.model ? std::vector<bool>(inliers.begin(), inliers.end()) : std::vector<bool>();
}

}  // namespace affmatch::detail
