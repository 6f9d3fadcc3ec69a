#include "hypotheses/agreement.hpp"

#include <opencv2/core/eigen.hpp>
#include <opencv2/imgproc.hpp>

#include "geometry/local_affinity.hpp"
#include "imaging/block_matching.hpp"
#include "threads/parallel.hpp"

namespace affmatch::detail {
namespace {

constexpr int kAgreementWindow = 9;    // samples
constexpr float kMinTexture = 0.008F;  // the deviation in a window, of the grey range
constexpr float kSameCorrelation = 0.85F;

constexpr int kEdgeBlocks = 12;              // each way
constexpr double kEdgeSide = 240;            // samples across A
constexpr double kEdgeTravel = 1.5;          // samples
constexpr double kAgreeingEdgeShare = 0.25;  // of the blocks; chance gives 0.04

cv::Mat1f windowMean(const cv::Mat& values) {
  cv::Mat1f result;
  cv::blur(values, result, {kAgreementWindow, kAgreementWindow});
  return result;
}

/// `image`, whose samples are `imageStep` pixels apart, at the pixels to which `toPixels` takes those of the result.
cv::Mat resampled(const cv::Mat& image, double imageStep, const Eigen::Matrix3d& toPixels, cv::Size size, int border) {
  cv::Mat matrix, result;
  cv::eigen2cv(Eigen::Matrix3d(Eigen::Vector3d(1, 1, imageStep).asDiagonal() * toPixels), matrix);
  cv::warpPerspective(image, result, matrix, size, cv::INTER_LINEAR | cv::WARP_INVERSE_MAP, border);
  return result;
}

}  // namespace

Agreement agreementUnder(const Eigen::Matrix3d& homography, const PreparedImage& a, const PreparedImage& b,
                         double sigma) {
  const Eigen::Vector2d middle(a.size().width / 2.0, a.size().height / 2.0);
  const double zoom = std::sqrt(std::abs(linearised(homography, middle).linear.determinant()));
  if (!(zoom > 0) || !std::isfinite(zoom)) return {};
  const double blur = sigma * std::max({1.0, 1 / zoom, std::sqrt(a.area()) / kMaxStructureSide});
  const double step = std::max(1.0, blur / 1.5);
  const cv::Size size(cvCeil(a.size().width / step), cvCeil(a.size().height / step));
  const auto details = forBoth([&](std::size_t side) {
    const PreparedImage& image = side == 0 ? a : b;
    const Eigen::Matrix3d toPixels =
        (side == 0 ? Eigen::Matrix3d::Identity().eval() : homography) * Eigen::Vector3d(step, step, 1).asDiagonal();
    const Level& level = image.pyramid().levelNear(side == 0 ? blur : blur * zoom);
    const cv::Mat1b inside = image.mask().empty() ? cv::Mat1b(level.samples.size(), 255) : image.mask();
    const cv::Mat seen = resampled(inside, image.mask().empty() ? level.step : 1, toPixels, size, cv::BORDER_CONSTANT);
    cv::Mat1f values;
    resampled(level.samples, level.step, toPixels, size, cv::BORDER_REPLICATE).convertTo(values, CV_32F, 1 / kWhite);
    return std::pair(cv::Mat1f(values - windowMean(values)), cv::Mat1b(seen == 255));
  });
  const cv::Mat1f &p = details[0].first, &q = details[1].first;
  cv::Mat1b inView = details[0].second & details[1].second;
  cv::erode(inView, inView, cv::Mat(), {-1, -1}, kAgreementWindow / 2);
  const cv::Mat1f pp = windowMean(p.mul(p)), qq = windowMean(q.mul(q)), pq = windowMean(p.mul(q));
  const cv::Mat1b textured = inView & (cv::max(pp, qq) > square(kMinTexture));
  const cv::Mat1b same = textured & (pq.mul(cv::abs(pq)) > square(kSameCorrelation) * pp.mul(qq));
  // Where hardly anything is in view, nothing disagrees.
  constexpr double kWindow = square(kAgreementWindow);
  return {(cv::countNonZero(same) + kWindow) / (cv::countNonZero(textured) + kWindow), same};
}

bool edgesAgree(const Eigen::Matrix3d& homography, const PreparedImage& a, const PreparedImage& b,
                const cv::Mat1b& explained) {
  double blocks = 0;
  double agreeing = 0;
  for (int i = 0; i < kEdgeBlocks * kEdgeBlocks; ++i) {
    const cv::Point at((2 * (i % kEdgeBlocks) + 1) * explained.cols / (2 * kEdgeBlocks),
                       (2 * (i / kEdgeBlocks) + 1) * explained.rows / (2 * kEdgeBlocks));
    const Eigen::Vector2d point(at.x, at.y);
    const Affinity map = linearised(homography, point);
    if (explained(at) != 0 || !b.contains(map(point))) continue;
    const double step = std::max(1.0, std::sqrt(a.area() / SharedPixels(map.linear).inA.determinant()) / kEdgeSide);
    const auto block = matchStructure(a.structure(), b.structure(), point, {map(point), map.linear}, step);
    blocks += block ? 1 : 0;
    agreeing += block && block->correlation > 0 && block->travel < kEdgeTravel ? 1 : 0;
  }
  return agreeing > kAgreeingEdgeShare * blocks;
}

}  // namespace affmatch::detail
