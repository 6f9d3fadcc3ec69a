#include "benchmark/methods.hpp"

#include <opencv2/imgproc.hpp>
#include "affmatch/matching/match.hpp"
#include "base/names.hpp"
#include "base/opencv_versions.hpp"
#include "features/opencv_features.hpp"
#include "features/prepared_image.hpp"
#include "imaging/grey_image.hpp"

namespace affmatch::detail {
namespace {

enum class Matcher { Ours, OursWithModel, Sift, Orb };
constexpr std::array kMatcherNames{kOurMatcher, kOurMatcherWithModel, "sift", "orb"};

constexpr float kRatio = 0.8F;
constexpr int kOrbFeatures = 2000;
constexpr int kMinImageSide = 16;  // pixels; OpenCV's detectors assert on less
constexpr std::size_t kMinInliers = 15;

/// As a user of OpenCV would pass it: not stretched, unless it has another depth.
cv::Mat1b inEightBits(const cv::Mat& image) {
  if (image.depth() != CV_8U || image.channels() == 2) return toEightBits(toGreyImage(image).pixels);
  cv::Mat grey = image;
  if (image.channels() > 1) cv::cvtColor(image, grey, cv::COLOR_BGR2GRAY);
  return grey;
}

/// Mutual nearest neighbours, or those that pass Lowe's ratio test.
MatchResult nearestNeighbours(cv::Feature2D& detector, const std::array<cv::Mat, 2>& images, bool mutual) {
  std::array<std::vector<cv::KeyPoint>, 2> keypoints;
  std::array<cv::Mat, 2> descriptors;
  for (int side = 0; side < 2; ++side) {
    const cv::Mat& image = images[side];
    if (std::min(image.rows, image.cols) < kMinImageSide) return {};
    detector.detectAndCompute(inEightBits(image), cv::noArray(), keypoints[side], descriptors[side]);
    if (keypoints[side].size() < 2) return {};
  }
  std::vector<std::vector<cv::DMatch>> nearest;
  cv::BFMatcher(detector.defaultNorm(), mutual).knnMatch(descriptors[0], descriptors[1], nearest, mutual ? 1 : 2);
  MatchResult result;
  for (const std::vector<cv::DMatch>& found : nearest) {
    if (found.empty() || (!mutual && !(found[0].distance < kRatio * found[1].distance))) continue;
    const cv::Point2f a = keypoints[0][found[0].queryIdx].pt, b = keypoints[1][found[0].trainIdx].pt;
    addMatch({{a.x, a.y}, {b.x, b.y}, -found[0].distance}, result);
  }
  return result;
}

MatcherMethod ourMatcher(const std::string& name, const MatchOptions& options, bool withModel) {
  const std::string settings = cv::format("%s, preset %s, %d features, model %d, instances %d, mirror %d, alignment %d",
                                          AFFMATCH_VERSION, toString(options.preset), options.detection.maxRegions,
                                          +withModel, +options.multiInstance, +options.mirror, +options.align);
  return {name, settings, [options, withModel](const MethodImage& a, const MethodImage& b, const TestPair& pair) {
            MatchOptions own = options;
            own.model = withModel ? pair.model : Model::None;
            if (pair.pose && own.model == Model::Essential)
              std::tie(own.intrinsicsA, own.intrinsicsB) = std::pair(pair.pose->cameraA, pair.pose->cameraB);
            return matchImages(a.pixels, b.pixels, own);
          }};
}

}  // namespace

void addMatch(const GivenMatch& given, MatchResult& result) {
  Match& match = result.matches.emplace_back();
  std::tie(match.a.centre, match.b.centre, match.score) = std::tie(given.a, given.b, given.score);
}

DetectorMethod builtInDetector(const std::string& name, int maxRegions, bool adaptShape) {
  const std::string suffix = "-affine";
  const std::string stem = name.size() > suffix.size() && name.substr(name.size() - suffix.size()) == suffix
                               ? name.substr(0, name.size() - suffix.size())
                               : name;
  const bool isOpenCvs = stem == "sift" || stem == "akaze" || stem == "orb";
  const bool isPeak = stem == "hessian" || stem == "harris" || stem == "dog";
  const Detector detector = detectorNamed(isOpenCvs ? stem : isPeak ? stem + suffix : name);
  if (isOpenCvs && name == stem) {
    return {name, cv::format("OpenCV %s, %d regions", CV_VERSION, maxRegions), [=](const MethodImage& image) {
              const int count =
                  maxRegions > 0 ? maxRegions : defaultRegionCount(static_cast<double>(image.pixels.total()));
              return openCvFeatures(inEightBits(image.pixels), detector, count);
            }};
  }
  const DetectOptions options{{detector}, {}, maxRegions, adaptShape && !(isPeak && name == stem), {}};
  return {name, cv::format("%s, %d regions, shapes %d", AFFMATCH_VERSION, maxRegions, +options.adaptShape),
          [options](const MethodImage& image) { return detectFeatures(image.pixels, options); }};
}

MatcherMethod builtInMatcher(const std::string& name, const MatchOptions& options,
                             const std::optional<Protocol>& protocol) {
  const auto matcher = enumeratorNamed<Matcher>(name, kMatcherNames, "matcher");
  const int limit = protocol ? protocol->limit : 0;
  if (matcher <= Matcher::OursWithModel) {
    MatchOptions limited = options;
    limited.detection.maxRegions = limit;
    return ourMatcher(name, limited, !protocol || matcher == Matcher::OursWithModel);
  }
  const bool mutual = protocol && protocol->metric != Metric::Pose;
  return {name, cv::format("OpenCV %s, %d features, mutual %d", CV_VERSION, limit, +mutual),
          [=](const MethodImage& a, const MethodImage& b, const TestPair& /*pair*/) {
            const auto detector = matcher == Matcher::Sift
                                      ? cv::Ptr<cv::Feature2D>(cv::SIFT::create(limit))
                                      : cv::Ptr<cv::Feature2D>(cv::ORB::create(limit > 0 ? limit : kOrbFeatures));
            return nearestNeighbours(*detector, {a.pixels, b.pixels}, mutual);
          }};
}

MatchResult inliersOf(MatchResult tentative, const Estimator& estimator, const TestPair& pair,
                      const std::array<cv::Size, 2>& sizes) {
  const std::vector<bool> inliers = completeModel(estimator, pair, sizes, tentative);
  std::vector<Match> kept;
  for (std::size_t i = 0; i < inliers.size(); ++i) {
    if (inliers[i]) kept.push_back(tentative.matches[i]);
  }
  tentative.matches = std::move(kept);
  // Our estimator judges for itself whether they are enough.
  return tentative.matches.size() < kMinInliers && estimator.kind != EstimatorKind::Ours ? MatchResult() : tentative;
}

}  // namespace affmatch::detail
