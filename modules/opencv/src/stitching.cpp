#include "affmatch/opencv/stitching.hpp"

#include <opencv2/core/eigen.hpp>
#include <set>

#include "affmatch/features/opencv_types.hpp"
#include "affmatch/matching/match.hpp"
#include "affmatch/matching/stages.hpp"
#include "feature2d.hpp"

namespace affmatch {
namespace {

constexpr double kMaxModelError = 3;  // pixels; the points are not aligned, and the lenses distort
// Brown and Lowe's test of a pair, which the stitcher's threshold is made for.
constexpr double kConfidenceBase = 8;
constexpr double kConfidenceSlope = 0.3;

/// With the origin in the image's centre, where the stitcher wants its homographies.
Features toFeatures(const cv::detail::ImageFeatures& given) {
  Features features;
  const cv::Mat rows = given.descriptors.getMat(cv::ACCESS_READ).clone();
  const bool hasAxes = rows.type() == CV_32F && rows.cols == detail::kDescriptorWithAxesLength;
  features.descriptors = hasAxes ? rows.colRange(0, detail::kDescriptorLength) : rows;
  for (int i = 0; i < static_cast<int>(given.keypoints.size()); ++i) {
    Frame& frame = features.frames.emplace_back(toFrame(given.keypoints[i]));
    frame.centre -= Eigen::Vector2d(given.img_size.width, given.img_size.height) / 2;
    if (!hasAxes || i >= rows.rows) continue;
    frame.axes = (Eigen::Matrix2f(rows.ptr<float>(i) + detail::kDescriptorLength) / detail::kAxesScale).cast<double>();
  }
  return features;
}

class StitchingMatcher : public cv::detail::FeaturesMatcher {
 public:
  StitchingMatcher() : FeaturesMatcher(true) {}

 protected:
  void match(const cv::detail::ImageFeatures& first, const cv::detail::ImageFeatures& second,
             cv::detail::MatchesInfo& info) override {
    MatchOptions options;
    const std::vector<Match> matches = matchFeatures(toFeatures(first), toFeatures(second), options).matches;
    options.model = Model::Homography;
    options.maxModelError = kMaxModelError;
    std::vector<Match> inliers = matches;
    const std::optional<FittedModel> model = fitModel(inliers, options);
    std::set<std::pair<int, int>> obeying;
    for (const Match& inlier : model ? inliers : std::vector<Match>())
      obeying.emplace(inlier.featureA, inlier.featureB);

    info.matches.clear();
    info.inliers_mask.clear();
    for (const Match& one : matches) {
      info.matches.emplace_back(one.featureA, one.featureB, static_cast<float>(1 - one.score));
      info.inliers_mask.push_back(static_cast<uchar>(obeying.count({one.featureA, one.featureB})));
    }
    info.num_inliers = static_cast<int>(obeying.size());
    info.confidence = info.num_inliers / (kConfidenceBase + kConfidenceSlope * static_cast<double>(matches.size()));
    info.H.release();
    if (model) cv::eigen2cv(model->matrix, info.H);
  }
};

}  // namespace

cv::Ptr<cv::Feature2D> createStitchingFinder(const DetectOptions& options) {
  return cv::makePtr<detail::Feature2DAdapter>(options, true);
}

cv::Ptr<cv::detail::FeaturesMatcher> createStitchingMatcher() { return cv::makePtr<StitchingMatcher>(); }

}  // namespace affmatch
