#include "imaging/no_data.hpp"

#include <algorithm>
#include <array>
#include <limits>
#include <opencv2/core.hpp>
#include <opencv2/imgproc.hpp>

namespace affmatch::detail {
namespace {

constexpr std::array<double, 12> kUsualFillValues{-999, -9999, -99999, -32767, -32768,     -2147483648.0,
                                                  9999, 32767, 65535,  99999,  2147483647, 4294967295};
constexpr double kHuge = 1e30;   // beyond it lie only the ends of a float's range, and netCDF's fill value
constexpr int kMinFillSide = 2;  // pixels; where the recursion that fills holes ends

bool isUsualFill(double value) {
  const auto isNear = [&](double usual) {
    return std::abs(value - usual) < 1e-6 * std::abs(usual);
  };  // grey from colour is rounded
  return std::abs(value) > kHuge || std::any_of(kUsualFillValues.begin(), kUsualFillValues.end(), isNear);
}

/// Empty where all are.
cv::Mat1b finitePixels(const cv::Mat& channel) {
  if (channel.depth() < CV_32F || cv::checkRange(channel)) return {};
  return cv::abs(channel) < std::numeric_limits<double>::infinity();
}

cv::Mat1b allBut(double value, const cv::Mat& channel, const cv::Mat1b& finite) {
  const cv::Mat1b others = channel != value;
  return finite.empty() ? others : cv::Mat1b(others & finite);
}

}  // namespace

std::optional<double> findFillValue(const cv::Mat& channel) {
  if (channel.depth() == CV_8U) return std::nullopt;
  const cv::Mat1b finite = finitePixels(channel);
  double least = 0;
  double most = 0;
  cv::minMaxLoc(channel, &least, &most, nullptr, nullptr, finite);
  for (const double end : {least, most}) {
    if (!isUsualFill(end)) continue;
    double low = 0;
    double high = 0;
    cv::minMaxLoc(channel, &low, &high, nullptr, nullptr, allBut(end, channel, finite));
    if (high > low && std::max(low - end, end - high) > (high - low) / 2) return end;
  }
  return std::nullopt;
}

cv::Mat1b pixelsWithData(const cv::Mat& channel) {
  const std::optional<double> fill = findFillValue(channel);
  return fill ? allBut(*fill, channel, finitePixels(channel)) : finitePixels(channel);
}

void fillHoles(cv::Mat1f& values, const cv::Mat1b& known) {
  const cv::Mat1b unknown = known == 0;
  if (cv::countNonZero(unknown) == 0) return;
  values.setTo(0, unknown);
  if (std::max(values.rows, values.cols) < kMinFillSide) return;
  cv::Mat1f weights;
  cv::Mat1f coarse;
  known.convertTo(weights, CV_32F, 1.0 / 255);
  const cv::Size half((values.cols + 1) / 2, (values.rows + 1) / 2);
  cv::resize(values, coarse, half, 0, 0, cv::INTER_AREA);
  cv::resize(weights, weights, half, 0, 0, cv::INTER_AREA);
  cv::divide(coarse, weights, coarse);
  fillHoles(coarse, weights > 0);
  cv::resize(coarse, coarse, values.size(), 0, 0, cv::INTER_LINEAR);
  coarse.copyTo(values, unknown);
}

}  // namespace affmatch::detail
