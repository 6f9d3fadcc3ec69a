// OpenCV's SIFT or ASIFT with a ratio test, as a whole process to time ourselves against.
#include <fstream>
#include <iostream>
#include <opencv2/features2d.hpp>
#include <opencv2/imgcodecs.hpp>

#include "base/opencv_versions.hpp"

namespace {

constexpr float kRatio = 0.8F;
constexpr std::size_t kMinMatches = 15;
constexpr double kMaxExactComparisons = 5e7;  // beyond it, FLANN is the faster

}  // namespace

int main(int argc, char** argv) {
  const std::vector<std::string> words(argv + 1, argv + argc);
  if (words.size() != 5) {
    std::cerr << "usage: bench_peer sift|asift A B none|homography|fundamental OUTPUT\n";
    return 2;
  }
  const cv::Ptr<cv::Feature2D> sift = cv::SIFT::create();
  const cv::Ptr<cv::Feature2D> detector =
      words[0] == "asift" ? cv::Ptr<cv::Feature2D>(cv::AffineFeature::create(sift)) : sift;
  std::array<std::vector<cv::KeyPoint>, 2> keypoints;
  std::array<cv::Mat, 2> descriptors;
  for (int side = 0; side < 2; ++side) {
    detector->detectAndCompute(cv::imread(words[1 + side], cv::IMREAD_GRAYSCALE), cv::noArray(), keypoints[side],
                               descriptors[side]);
  }
  const bool exact = static_cast<double>(descriptors[0].rows) * descriptors[1].rows <= kMaxExactComparisons;
  std::vector<std::vector<cv::DMatch>> nearest;
  cv::DescriptorMatcher::create(exact ? "BruteForce" : "FlannBased")
      ->knnMatch(descriptors[0], descriptors[1], nearest, 2);
  std::array<std::vector<cv::Point2f>, 2> points;
  for (const auto& two : nearest) {
    if (two.size() < 2 || two[0].distance > kRatio * two[1].distance) continue;
    points[0].push_back(keypoints[0][two[0].queryIdx].pt);
    points[1].push_back(keypoints[1][two[0].trainIdx].pt);
  }
  const std::string kind = points[0].size() >= kMinMatches ? words[3] : "none";
  cv::Mat model;
  if (kind == "homography") model = cv::findHomography(points[0], points[1], cv::USAC_MAGSAC);
  if (kind == "fundamental") model = cv::findFundamentalMat(points[0], points[1], cv::USAC_MAGSAC, 1);
  std::ofstream(words[4]) << model << '\n' << points[0] << '\n' << points[1] << '\n';
}
