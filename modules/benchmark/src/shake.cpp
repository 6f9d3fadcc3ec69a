#include "benchmark/shake.hpp"

#include <opencv2/imgproc.hpp>

#include "codecs/codecs.hpp"
#include "models/residuals.hpp"

namespace affmatch::detail {
namespace {

constexpr int kMinShakenSide = 100;  // pixels; a smaller image is only rotated
constexpr double kMaxCrop = 0.03;    // of a side, at each edge
constexpr std::array kShakeScales{0.85, 1.1};
constexpr std::array kShakeGammas{0.85, 1.2};
constexpr std::array kShakeQualities{85, 96};

/// Returns the map from the old pixels to the new.
Eigen::Matrix3d shakeImage(cv::Mat& image, cv::RNG& random) {
  Eigen::Matrix3d toNew = Eigen::Matrix3d::Identity();
  if (std::min(image.rows, image.cols) < kMinShakenSide) return toNew;
  const auto margin = [&](int side) { return static_cast<int>(random.uniform(0.0, kMaxCrop) * side); };
  const cv::Point first{margin(image.cols), margin(image.rows)};
  const cv::Point last{image.cols - margin(image.cols), image.rows - margin(image.rows)};
  image = image(cv::Rect(first, last)).clone();
  toNew.topRightCorner<2, 1>() << -first.x, -first.y;
  if (image.type() != CV_8UC1 && image.type() != CV_8UC3) return toNew;  // no JPEG holds it

  const double scale = random.uniform(kShakeScales[0], kShakeScales[1]);
  const cv::Size size(cvRound(scale * image.cols), cvRound(scale * image.rows));
  toNew = resizing(image.size(), size) * toNew;
  cv::resize(image, image, size, 0, 0, cv::INTER_CUBIC);
  const double gamma = random.uniform(kShakeGammas[0], kShakeGammas[1]);
  cv::Mat1b table(1, 256);
  for (int i = 0; i < table.cols; ++i) table(i) = cv::saturate_cast<uchar>(255 * std::pow(i / 255.0, gamma));
  cv::LUT(image, table, image);
  image = decodeJpeg(encodeJpeg(image, random.uniform(kShakeQualities[0], kShakeQualities[1])), {INFINITY}).bands;
  return toNew;
}

}  // namespace

bool canShake(const TestPair& pair) {
  return pair.truth != Truth::PerPixel && pair.truth != Truth::Labelled && !keepsShapes(pair.model);
}

TestPair shake(TestPair pair, cv::Mat& a, cv::Mat& b, int seed, bool turn) {
  auto state = static_cast<std::uint64_t>(seed);
  for (const char c : pair.name) state = state * 1000003 + static_cast<unsigned char>(c);
  cv::RNG random(state);
  const Eigen::Matrix3d toA = shakeImage(a, random);
  Eigen::Matrix3d toB = shakeImage(b, random);
  if (turn) toB = rotateClockwise(b, random.uniform(1, 4)) * toB;
  return mappedBy(toA, toB, std::move(pair));
}

}  // namespace affmatch::detail
