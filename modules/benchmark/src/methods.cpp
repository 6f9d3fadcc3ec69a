#include "benchmark/answers.hpp"

#include <Eigen/LU>
#include <opencv2/core.hpp>
#include <opencv2/core/eigen.hpp>

#include "affmatch/io/match_files.hpp"
#include "affmatch/matching/estimate.hpp"
#include "affmatch/matching/match.hpp"
#include "base/names.hpp"
#include "base/opencv_versions.hpp"
#include "files/read_file.hpp"
#include "imaging/grey_image.hpp"
#include "io/json.hpp"
#include "io/text.hpp"
#include "models/residuals.hpp"

namespace affmatch::detail {
namespace {

namespace fs = std::filesystem;

enum class Matcher { Ours, Sift, Orb };
constexpr std::array kMatcherNames{"affmatch", "sift", "orb"};

constexpr float kRatio = 0.8F;
constexpr int kOrbFeatures = 2000;
constexpr int kMinImageSide = 16;  // pixels; OpenCV's detectors assert on less
constexpr std::size_t kMinInliers = 15;
constexpr double kHomographyError = 3;  // pixels
constexpr double kEpipolarError = 1;
constexpr int kIterations = 10000;
constexpr double kConfidence = 0.9999;

void addMatch(const Eigen::Vector2d& a, const Eigen::Vector2d& b, MatchResult& result) {
  Match& match = result.matches.emplace_back();
  match.a.centre = a;
  match.b.centre = b;
}

std::vector<cv::Point2d> pointsOf(const MatchResult& result, Frame Match::*side, const Eigen::Matrix3d& transform) {
  std::vector<cv::Point2d> points;
  for (const Match& match : result.matches) {
    const Eigen::Vector2d point = projected((match.*side).centre, transform);
    points.emplace_back(point.x(), point.y());
  }
  return points;
}

/// Gives the result what it lacks of a model, by OpenCV's MAGSAC. Returns which matches fit it.
std::vector<uchar> completeModel(MatchResult& result, const TestPair& pair) {
  std::vector<uchar> inliers;
  const bool wantsPose = pair.model == Model::Essential;
  if (pair.model == Model::None) return std::vector<uchar>(result.matches.size(), 1);
  if ((result.model && (!wantsPose || result.model->pose)) || result.matches.size() < (result.model ? 1 : kMinInliers))
    return inliers;
  const TruePose cameras = (wantsPose ? pair.pose : std::nullopt)
                               .value_or(TruePose{Eigen::Matrix3d::Identity(), Eigen::Matrix3d::Identity(),
                                                  Eigen::Matrix3d::Identity(), Eigen::Vector3d::Zero()});
  const auto a = pointsOf(result, &Match::a, cameras.cameraA.inverse());
  const auto b = pointsOf(result, &Match::b, cameras.cameraB.inverse());
  const cv::Mat identity = cv::Mat::eye(3, 3, CV_64F);
  cv::Mat matrix;
  if (result.model) {
    cv::eigen2cv(Eigen::Matrix3d(cameras.cameraB.transpose() * result.model->matrix * cameras.cameraA), matrix);
  } else if (pair.model == Model::Fundamental) {
    matrix = cv::findFundamentalMat(a, b, cv::USAC_MAGSAC, kEpipolarError, kConfidence, kIterations, inliers);
  } else if (wantsPose) {
    matrix = cv::findEssentialMat(a, b, identity, cv::USAC_MAGSAC, kConfidence, kEpipolarError / cameras.cameraA(0, 0),
                                  kIterations, inliers);
  } else {
    matrix = cv::findHomography(a, b, cv::USAC_MAGSAC, kHomographyError, inliers, kIterations, kConfidence);
  }
  if (matrix.rows != 3) return {};
  FittedModel& model = result.model.emplace();
  model.kind = isEpipolar(pair.model) ? pair.model : Model::Homography;
  cv::cv2eigen(matrix, model.matrix);
  if (!wantsPose) return inliers;
  cv::Mat rotation;
  cv::Mat translation;
  cv::recoverPose(matrix, a, b, identity, rotation, translation);
  cv::cv2eigen(rotation, model.pose.emplace().rotation);
  cv::cv2eigen(translation, model.pose->translation);
  return inliers;
}

MatchResult estimatedFrom(const MatchResult& tentative, const std::array<cv::Mat, 2>& images, const TestPair& pair) {
  EstimateOptions options;
  options.model = pair.model;
  std::tie(options.imageSizeA, options.imageSizeB) = std::pair(images[0].size(), images[1].size());
  if (pair.pose && pair.model == Model::Essential)
    std::tie(options.intrinsicsA, options.intrinsicsB) = std::pair(pair.pose->cameraA, pair.pose->cameraB);
  std::vector<Eigen::Vector2d> inA, inB;
  for (const Match& match : tentative.matches) {
    inA.push_back(match.a.centre);
    inB.push_back(match.b.centre);
  }
  return estimateModel(inA, inB, options);
}

/// The usual pipeline: Lowe's ratio test, and the inliers of a model.
MatchResult matchByRatio(cv::Feature2D& detector, const std::array<cv::Mat, 2>& images, const TestPair& pair,
                         bool ourEstimator) {
  std::array<std::vector<cv::KeyPoint>, 2> keypoints;
  std::array<cv::Mat, 2> descriptors;
  for (int side = 0; side < 2; ++side) {
    const cv::Mat& image = images[side];
    if (std::min(image.rows, image.cols) < kMinImageSide) return {};
    const bool plain = image.depth() == CV_8U && image.channels() != 2;
    detector.detectAndCompute(plain ? image : toEightBits(toGreyImage(image).pixels), cv::noArray(), keypoints[side],
                              descriptors[side]);
    if (keypoints[side].size() < 2) return {};
  }
  std::vector<std::vector<cv::DMatch>> nearest;
  cv::BFMatcher(detector.defaultNorm()).knnMatch(descriptors[0], descriptors[1], nearest, 2);
  MatchResult all;
  for (const auto& two : nearest) {
    const cv::Point2f a = keypoints[0][two[0].queryIdx].pt, b = keypoints[1][two[0].trainIdx].pt;
    if (two[0].distance < kRatio * two[1].distance) addMatch({a.x, a.y}, {b.x, b.y}, all);
  }
  if (ourEstimator && pair.model != Model::None) return estimatedFrom(all, images, pair);
  const std::vector<uchar> inliers = completeModel(all, pair);
  MatchResult result;
  result.model = all.model;
  for (std::size_t i = 0; i < inliers.size(); ++i) {
    if (inliers[i] != 0) result.matches.push_back(all.matches[i]);
  }
  return result.matches.size() < kMinInliers ? MatchResult() : result;
}

Eigen::Matrix3d matrixOf(const Json& rows) {
  return Eigen::Matrix3d(rows.get<std::array<std::array<double, 3>, 3>>()[0].data()).transpose();
}

MatchResult parseJsonAnswer(const std::string& text, const TestPair& pair) {
  const Json json = Json::parse(text);
  const auto pointOf = [](const Json& xy) { return Eigen::Vector2d(xy.at(0).get<double>(), xy.at(1).get<double>()); };
  MatchResult result;
  for (const Json& match : json.at("matches")) addMatch(pointOf(match.at("a")), pointOf(match.at("b")), result);
  if (!json.value("warnings", Json()).empty()) result.warnings.push_back({WarningKind::WeakEvidence, ""});
  if (json.value("confidence", Json()).is_number()) result.confidence = json["confidence"];
  const Json model = json.value("model", Json());
  if (model.is_null()) return result;
  const Model kind = modelNamed(model.value("type", pair.pose ? "fundamental" : "homography"));
  if (pair.truth <= Truth::Pose && isEpipolar(kind) != pair.pose.has_value())
    throw std::runtime_error(std::string("its model is ") + toString(kind) + ", but the truth is a " +
                             (pair.pose ? "pose" : "homography"));
  result.model = FittedModel{kind, matrixOf(model.at("matrix")), 0, std::nullopt};
  if (model.contains("rotation")) {
    result.model->pose = RelativePose{Eigen::Matrix3d::Zero(), matrixOf(model["rotation"]),
                                      Eigen::Vector3d(model.at("translation").get<std::array<double, 3>>().data())};
  }
  return result;
}

}  // namespace

void checkMatcherName(const std::string& name) { enumeratorNamed<Matcher>(name, kMatcherNames, "matcher"); }

MatchResult runMatcher(const std::string& name, const cv::Mat& a, const cv::Mat& b, const TestPair& pair,
                       MatchOptions options, bool ourEstimator) {
  const auto matcher = enumeratorNamed<Matcher>(name, kMatcherNames, "matcher");
  if (matcher == Matcher::Sift) return matchByRatio(*cv::SIFT::create(), {a, b}, pair, ourEstimator);
  if (matcher == Matcher::Orb) return matchByRatio(*cv::ORB::create(kOrbFeatures), {a, b}, pair, ourEstimator);
  options.model = pair.model;
  if (pair.pose && pair.model == Model::Essential)
    std::tie(options.intrinsicsA, options.intrinsicsB) = std::pair(pair.pose->cameraA, pair.pose->cameraB);
  return matchImages(a, b, options);
}

fs::path findMatchFile(const fs::path& folder, const TestPair& pair) {
  for (const char* extension : {".json", ".txt", ".csv", ".npz", ".npy"}) {
    if (std::error_code ignored; fs::exists(folder / (pair.name + extension), ignored))
      return folder / (pair.name + extension);
  }
  throw FileError(folder / pair.name, "there is no .json, .txt, .csv, .npz or .npy file of this pair's matches");
}

MatchResult readAnswer(const fs::path& file, const TestPair& pair) {
  MatchResult result;
  if (file.extension() == ".json") {
    result =
        namingFile(file, [&] { return fs::is_empty(file) ? MatchResult() : parseJsonAnswer(readText(file), pair); });
  } else {
    for (const GivenMatch& match : readMatches(file)) addMatch(match.a, match.b, result);
  }
  completeModel(result, pair);
  return result;
}

}  // namespace affmatch::detail
