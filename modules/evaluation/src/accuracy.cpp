#include "affmatch/evaluation/accuracy.hpp"

namespace affmatch {

MatchAccuracy measureAccuracy(const MatchResult& result, const Eigen::Matrix3d& trueHomography, cv::Size sizeA) {
  MatchAccuracy accuracy;
  accuracy.matches = static_cast<int>(result.matches.size());
  for (const Match& match : result.matches) {
    const double error = (projected(match.a.centre, trueHomography) - match.b.centre).norm();
    for (int t = kAccuracyThresholds; t >= 1 && error <= t; --t) ++accuracy.withinPixels[t - 1];
  }
  for (double& share : accuracy.withinPixels) share /= std::max(1, accuracy.matches);

  if (result.model && (result.model->kind == Model::Homography || result.model->kind == Model::Affine)) {
    double sum = 0;
    for (const double x : {0, sizeA.width - 1}) {
      for (const double y : {0, sizeA.height - 1}) {
        sum += (projected({x, y}, result.model->matrix) - projected({x, y}, trueHomography)).norm();
      }
    }
    if (std::isfinite(sum)) accuracy.cornerError = sum / 4;
  }
  return accuracy;
}

}  // namespace affmatch
