#include "refinement.hpp"

#include <Eigen/LU>
#include <opencv2/imgproc.hpp>

#include "base/numeric.hpp"
#include "threads/parallel.hpp"

namespace affmatch::detail {
namespace {

constexpr int kMeanBox = 9;         // samples; brightness may change over more than this
constexpr float kNoise = 0.004F;    // of the grey range
constexpr float kStiffness = 0.4;   // the weight of staying put, for each unit of unexplained variance
constexpr float kMaxChange = 0.7F;  // samples
constexpr float kMinCorrelation = 0.6F;

enum Sum { XX, XY, YY, XFixed, YFixed, XMoving, YMoving, FixedFixed, FixedMoving, MovingMoving, SumCount };

cv::Mat1f detailOf(const cv::Mat1f& values) {
  cv::Mat1f mean;
  cv::blur(values, mean, {kMeanBox, kMeanBox});
  return values - mean;
}

/// The products of the fixed image's gradient and both images' values, over each node's own samples.
std::array<cv::Mat1f, SumCount> sumsAtNodes(const cv::Mat1f& fixed, const cv::Mat1f& moving, const cv::Mat1b& inside) {
  std::array<cv::Mat1f, SumCount> sums;
  for (cv::Mat1f& sum : sums) sum = cv::Mat1f(fixed.size() / kSamplesPerNode, 0.0F);
  parallelFor(sums[0].rows, 16, [&](int row) {
    for (int y = std::max(1, kSamplesPerNode * row); y < std::min(kSamplesPerNode * (row + 1), fixed.rows - 1); ++y) {
      for (int x = 1; x + 1 < fixed.cols; ++x) {
        if (inside(y, x) == 0) continue;
        const float gx = (fixed(y, x + 1) - fixed(y, x - 1)) / 2, gy = (fixed(y + 1, x) - fixed(y - 1, x)) / 2;
        const float f = fixed(y, x), m = moving(y, x);
        const std::array products{gx * gx, gx * gy, gy * gy, gx * f, gy * f, gx * m, gy * m, f * f, f * m, m * m};
        for (int k = 0; k < SumCount; ++k) sums[k](row, x / kSamplesPerNode) += products[k] / square(kSamplesPerNode);
      }
    }
  });
  return sums;
}

}  // namespace

void alignNodes(const GreyPair& pair, int window, AffineLattice& lattice) {
  auto [moving, inside] = pair.warped(lattice);
  cv::erode(inside, inside, cv::Mat(), {-1, -1}, kMeanBox / 2);
  std::array<cv::Mat1f, SumCount> sums = sumsAtNodes(detailOf(pair.fixed), detailOf(moving), inside);
  const cv::Mat1f kernel = cv::getGaussianKernel(2 * window + 1, window / 2.0, CV_32F);
  parallelFor(sums.size(), 1, [&](std::size_t k) { cv::sepFilter2D(sums[k], sums[k], -1, kernel, kernel); });

  const float stiffness = kStiffness * square(4.0F / static_cast<float>(window));
  parallelFor(lattice.size().height, 16, [&](int y) {
    for (int x = 0; x < lattice.size().width; ++x) {
      const auto sum = [&](Sum which) { return sums[which](y, x); };
      const float correlation = sum(FixedMoving) / std::sqrt(sum(FixedFixed) * sum(MovingMoving));
      if (!(correlation > kMinCorrelation)) continue;
      const float gain = std::sqrt(sum(FixedFixed) / sum(MovingMoving));
      const float prior = stiffness * (square(kNoise) + 2 * (1 - correlation) * sum(FixedFixed));
      const Eigen::Matrix2f normal =
          (Eigen::Matrix2f() << sum(XX) + prior, sum(XY), sum(XY), sum(YY) + prior).finished();
      const Eigen::Vector2f change =
          normal.inverse() * Eigen::Vector2f(sum(XFixed) - gain * sum(XMoving), sum(YFixed) - gain * sum(YMoving));
      if (change.allFinite())
        lattice(y, x) = lattice(y, x).movedBy(pair.step * change / std::max(1.0F, change.norm() / kMaxChange));
    }
  });
}

}  // namespace affmatch::detail
