#include "benchmark/judge.hpp"

#include <Eigen/Geometry>
#include <set>

#include "base/numeric.hpp"

namespace affmatch::detail {
namespace {

constexpr double kSolvedDegrees = 5;
constexpr double kWrongFactor = 4;
constexpr double kMinPrecision = 0.5;
constexpr double kPlaceSide = 2;  // pixels
constexpr int kGridStep = 8;      // pixels
constexpr double kInfinity = std::numeric_limits<double>::infinity();

/// The mean distance to the two epipolar lines.
double epipolarDistance(const TruePose& pose, const Match& match) {
  const Eigen::Matrix3d essential = -pose.rotation.colwise().cross(pose.translation);
  const Eigen::Matrix3d fundamental = pose.cameraB.inverse().transpose() * essential * pose.cameraA.inverse();
  const Eigen::Vector3d inB = fundamental * match.a.centre.homogeneous();
  const Eigen::Vector3d inA = fundamental.transpose() * match.b.centre.homogeneous();
  return std::abs(inB.dot(match.b.centre.homogeneous())) * (1 / inA.head<2>().norm() + 1 / inB.head<2>().norm()) / 2;
}

double poseError(const RelativePose& found, const TruePose& truth) {
  const double cosine = std::min(((found.rotation * truth.rotation.transpose()).trace() - 1) / 2,
                                 found.translation.normalized().dot(truth.translation.normalized()));
  return std::acos(std::clamp(cosine, -1.0, 1.0)) * 180 / kPi;
}

/// The mean over the part that both images show.
double transferError(const Eigen::Matrix3d& found, const Eigen::Matrix3d& truth, cv::Size sizeA, cv::Size sizeB) {
  double sum = 0;
  int count = 0;
  for (int y = 0; y < sizeA.height; y += kGridStep) {
    for (int x = 0; x < sizeA.width; x += kGridStep) {
      const Eigen::Vector2d point = projected(Eigen::Vector2d(x, y), truth);
      if (!cv::Rect2d(0, 0, sizeB.width, sizeB.height).contains(cv::Point2d(point.x(), point.y()))) continue;
      sum += (projected(Eigen::Vector2d(x, y), found) - point).norm();
      ++count;
    }
  }
  return std::isfinite(sum) && count > 0 ? sum / count : kInfinity;
}

}  // namespace

MatcherScores judge(const MatchResult& answer, const TestPair& pair, cv::Size sizeA, cv::Size sizeB, double tolerance) {
  MatcherScores scores;
  if (!pair.pose) scores.accuracy = measureAccuracy(answer, pair.homography, sizeA);
  scores.accuracy.matches = static_cast<int>(answer.matches.size());
  std::array<std::set<std::pair<double, double>>, 2> places;
  const auto placeOf = [](const Frame& frame) {
    return std::pair(std::floor(frame.centre.x() / kPlaceSide), std::floor(frame.centre.y() / kPlaceSide));
  };
  for (const Match& match : answer.matches) {
    const double error = pair.pose ? epipolarDistance(*pair.pose, match)
                                   : (projected(match.a.centre, pair.homography) - match.b.centre).norm();
    for (int t = kAccuracyThresholds; pair.pose && t >= 1 && error <= t; --t)
      scores.accuracy.withinPixels[t - 1] += 1.0 / scores.accuracy.matches;
    if (!(error <= tolerance)) continue;
    ++scores.precision;
    places[0].insert(placeOf(match.a));
    places[1].insert(placeOf(match.b));
  }
  scores.precision /= std::max(1, scores.accuracy.matches);
  scores.correct = static_cast<int>(std::min(places[0].size(), places[1].size()));
  if (answer.model && !pair.pose) scores.error = transferError(answer.model->matrix, pair.homography, sizeA, sizeB);
  if (answer.model && answer.model->pose && pair.pose) scores.error = poseError(*answer.model->pose, *pair.pose);
  const double most = pair.pose ? kSolvedDegrees : tolerance;
  const bool farOff = answer.model && scores.error > kWrongFactor * most;
  scores.solved = scores.error <= most;
  scores.wrong = !scores.solved && !answer.matches.empty() && answer.warnings.empty() &&
                 (scores.precision < kMinPrecision || farOff);
  scores.needless = scores.solved && !answer.warnings.empty();
  return scores;
}

}  // namespace affmatch::detail
