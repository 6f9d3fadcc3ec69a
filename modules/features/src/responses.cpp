#include "responses.hpp"

#include <opencv2/imgproc.hpp>

#include "base/numeric.hpp"
#include "imaging/grey_image.hpp"
#include "imaging/row_kernels.hpp"

namespace affmatch::detail {
namespace {

constexpr double kHarrisWindow = 1.0;  // the integration scale over the derivative scale
constexpr float kHarrisEdgeWeight = 0.04F;

}  // namespace

void hessianResponse(const Level& level, cv::Range rows, cv::Mat1f& out) {
  const cv::Mat1w& image = level.samples;
  const auto gain = static_cast<float>(square(square(level.sigma / level.step) / kWhite));
  out.create(rows.size(), image.cols);
  for (int y = rows.start; y < rows.end; ++y) {
    const std::uint16_t* const three[] = {image[std::max(y - 1, 0)], image[y], image[std::min(y + 1, image.rows - 1)]};
    hessianRow(three, image.cols, gain, out[y - rows.start]);
  }
}

void dogResponse(const Level& level, cv::Range rows, cv::Mat1f& out) {
  const double extra = level.sigma / level.step * std::sqrt(square(kLevelRatio) - 1);
  cv::subtract(blurred(level.samples, extra, rows), level.samples.rowRange(rows), out, cv::noArray(), CV_32F);
  out *= 1 / (kWhite * (kLevelRatio - 1));
}

void harrisResponse(const Level& level, cv::Range rows, cv::Mat1f& out) {
  const double sigma = level.sigma / level.step;
  const int radius = cvCeil(3 * kHarrisWindow * sigma);
  const cv::Range wide(std::max(0, rows.start - radius), std::min(level.samples.rows, rows.end + radius));
  cv::Mat1f dx;
  cv::Mat1f dy;
  cv::Sobel(level.samples.rowRange(wide), dx, CV_32F, 1, 0, 1, sigma / (2 * kWhite));
  cv::Sobel(level.samples.rowRange(wide), dy, CV_32F, 0, 1, 1, sigma / (2 * kWhite));
  const auto windowed = [&](const cv::Mat1f& product) {
    cv::Mat1f sum;
    cv::GaussianBlur(product.rowRange(rows - wide.start), sum, {2 * radius + 1, 2 * radius + 1}, kHarrisWindow * sigma);
    return sum;
  };
  const cv::Mat1f xx = windowed(dx.mul(dx));
  const cv::Mat1f xy = windowed(dx.mul(dy));
  const cv::Mat1f yy = windowed(dy.mul(dy));
  const cv::Mat1f trace = xx + yy;
  out = cv::max(xx.mul(yy) - xy.mul(xy) - trace.mul(trace, kHarrisEdgeWeight), 0);
}

}  // namespace affmatch::detail
