#include "benchmark/protocol.hpp"

#include <opencv2/imgproc.hpp>
#include <set>

namespace affmatch::detail {
namespace {

std::vector<Protocol> allProtocols() {
  const auto homography = [](const char* name, Estimator estimator, std::vector<int> limits, bool limitsMatches) {
    return Protocol{name, Metric::Homography, 480, 0, {}, 1024, estimator, false, std::move(limits), limitsMatches};
  };
  const auto pose = [](const char* name, int longSide, double threshold, bool inStoredPixels) {
    const Estimator estimator{EstimatorKind::Ransac, threshold, 1000, 0.99999};
    const cv::Size exact = longSide == 0 ? cv::Size(640, 480) : cv::Size();
    return Protocol{name, Metric::Pose, 0, longSide, exact, 0, estimator, inStoredPixels, {5, 10, 20}};
  };
  return {{"mma", Metric::MatchingAccuracy},
          homography("homography", {EstimatorKind::Ransac, 0.5, 3000, 0.995}, {1, 3, 5}, false),
          homography("homography-loftr", {EstimatorKind::Ransac, 3, 2000, 0.995}, {3, 5, 10}, true),
          pose("pose-superglue", 1600, 1, false),
          pose("pose-superglue-indoor", 0, 1, false),
          pose("pose-loftr", 840, 0.5, true),
          pose("pose-loftr-indoor", 0, 0.5, false),
          {"mikolajczyk", Metric::Repeatability},
          {"lenc", Metric::RepeatabilityByCount}};
}

/// The published tables of matchers leave out these sequences of HPatches.
bool isLargeSequence(const TestPair& pair) {
  static const std::set<std::string> kLarge{"i_contruction",   "i_crownnight", "i_dc",          "i_pencils",
                                            "i_whitebuilding", "v_artisans",   "v_astronautis", "v_talent"};
  return kLarge.count(pair.scene) > 0;
}

std::string imagesOf(const Protocol& protocol) {
  if (protocol.shortSide > 0) return cv::format("images resized to a short side of %d", protocol.shortSide);
  if (protocol.longSide > 0) return cv::format("images resized to a long side of %d", protocol.longSide);
  if (protocol.exactSize.empty()) return "images as stored";
  return cv::format("images resized to %dx%d", protocol.exactSize.width, protocol.exactSize.height);
}

}  // namespace

Protocol protocolNamed(const std::string& name) {
  std::string names;
  for (const Protocol& protocol : allProtocols()) {
    if (protocol.name == name) return protocol;
    names += (names.empty() ? "" : ", ") + protocol.name;
  }
  throw std::invalid_argument("there is no protocol '" + name + "'; choose from " + names);
}

std::vector<TestPair> pairsUnder(const Protocol& protocol, std::vector<TestPair> pairs) {
  if (!protocol.scoresDetectors())
    pairs.erase(std::remove_if(pairs.begin(), pairs.end(), isLargeSequence), pairs.end());
  if (pairs.empty()) throw std::runtime_error("the protocol " + protocol.name + " leaves out all of its sequences");
  const bool poses = protocol.metric == Metric::Pose;
  for (TestPair& pair : pairs) {
    if (poses ? !pair.pose || !pair.landmarks.empty() : pair.truth != Truth::Homography)
      throw std::runtime_error("the protocol " + protocol.name + " needs a " + (poses ? "pose" : "homography") +
                               " as the ground truth, and the pair " + pair.name + " has none");
    pair.model = poses ? Model::Essential : Model::Homography;
  }
  return pairs;
}

Eigen::Matrix3d resizeUnder(const Protocol& protocol, cv::Mat& image) {
  const auto [shorter, longer] = std::minmax<double>({1.0 * image.cols, 1.0 * image.rows});
  const double scale = std::max(protocol.shortSide / shorter, protocol.longSide / longer);
  const cv::Size size =
      scale > 0 ? cv::Size(std::max(1, cvRound(scale * image.cols)), std::max(1, cvRound(scale * image.rows)))
                : protocol.exactSize;
  if (size.empty() || size == image.size()) return Eigen::Matrix3d::Identity();
  Eigen::Matrix3d toNew = resizing(image.size(), size);
  cv::resize(image, image, size, 0, 0, size.area() < image.size().area() ? cv::INTER_AREA : cv::INTER_LINEAR);
  return toNew;
}

std::string describe(const Protocol& protocol) {
  std::string text = protocol.name + ": " + imagesOf(protocol);
  if (protocol.limit > 0)
    text +=
        cv::format("; at most %d keypoints%s", protocol.limit, protocol.limitsMatches ? " and matches" : " an image");
  if (protocol.metric == Metric::MatchingAccuracy) return text + "; no model removes outliers";
  if (protocol.metric == Metric::RepeatabilityByCount)
    return text + "; the strongest 100, 200, 500 and 1000 regions, at an overlap error under 50%";
  if (protocol.scoresDetectors()) return text;
  return text + "; " + describe(protocol.estimator) + (protocol.thresholdInStoredPixels ? ", in stored pixels" : "") +
         (protocol.metric == Metric::Pose ? "; pose errors ignore the translation's sign" : "; mean corner error");
}

}  // namespace affmatch::detail
