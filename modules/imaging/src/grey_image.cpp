#include "imaging/grey_image.hpp"

#include <algorithm>
#include <opencv2/core.hpp>
#include <opencv2/imgproc.hpp>
#include <stdexcept>
#include <string>

#include "base/numeric.hpp"
#include "imaging/no_data.hpp"

namespace affmatch::detail {
namespace {

constexpr double kOutlierShare = 0.002;  // of the pixels, at each end: hot and dead pixels, glints
constexpr int kSpikeReach = 2;           // pixels
constexpr int kRangeSamples = 20000;
constexpr double kPlainInk = 0.004;  // of the full range

std::string toText(cv::Size size) { return std::to_string(size.width) + "x" + std::to_string(size.height); }

/// One channel of 8 or 16 unsigned bits, or of floats wide enough for the image's values.
cv::Mat luminance(const cv::Mat& image) {
  cv::Mat source = image;
  if (image.depth() == CV_32S || image.depth() > CV_16F) image.convertTo(source, CV_64F);
  if (image.depth() == CV_8S || image.depth() == CV_16S || image.depth() == CV_16F) image.convertTo(source, CV_32F);
  if (source.channels() == 1) return source;
  cv::Mat grey;
  if (source.channels() == 2) {
    cv::extractChannel(source, grey, 0);
  } else if (source.depth() == CV_64F) {  // which cv::cvtColor does not take
    cv::transform(source, grey, cv::Mat(cv::Matx14d(0.114, 0.587, 0.299, 0)).colRange(0, source.channels()));
  } else {
    cv::cvtColor(source, grey, source.channels() == 3 ? cv::COLOR_BGR2GRAY : cv::COLOR_BGRA2GRAY);
  }
  return grey;
}

double valueAt(const cv::Mat& grey, cv::Point at) {
  if (grey.depth() == CV_16U) return grey.at<ushort>(at);
  return grey.depth() == CV_32F ? grey.at<float>(at) : grey.at<double>(at);
}

cv::Mat1b nonZero(const cv::Mat& mask) {
  std::vector<cv::Mat> channels;
  cv::split(mask, channels);
  // An opaque alpha channel says nothing, and would put every pixel inside.
  const bool hasAlpha = channels.size() == 2 || channels.size() == 4;
  cv::Mat1b any(mask.size(), 0);
  for (std::size_t i = 0; i < channels.size(); ++i) {
    if (channels[i].depth() == CV_16F) channels[i].convertTo(channels[i], CV_32F);
    const cv::Mat set = (channels[i] > 0) | (channels[i] < 0);  // false for NaN
    if (hasAlpha && i + 1 == channels.size()) {
      any &= set;
    } else {
      any |= set;
    }
  }
  return any;
}

/// The least and greatest value, leaving out a few pixels far from all the others.
std::pair<double, double> valueRange(const cv::Mat& grey, const cv::Mat1b& known) {
  double low = 0;
  double high = 0;
  cv::minMaxLoc(grey, &low, &high, nullptr, nullptr, known);
  if (grey.depth() == CV_8U) return {low, high};  // 16 bits hold all its levels, whatever the outliers

  std::vector<double> values;
  const std::size_t stride = grey.total() / kRangeSamples | 1;
  for (std::size_t i = 0; i < grey.total(); i += stride) {
    const cv::Point at(static_cast<int>(i % grey.cols), static_cast<int>(i / grey.cols));
    if (!known.empty() && known(at) == 0) continue;
    // The median of a short row ignores lone pixels, however many there are.
    std::vector<double> row;
    for (int x = std::max(0, at.x - kSpikeReach); x <= std::min(grey.cols - 1, at.x + kSpikeReach); ++x) {
      if (known.empty() || known(at.y, x) != 0) row.push_back(valueAt(grey, {x, at.y}));
    }
    values.push_back(medianOf(std::move(row)));
  }
  if (values.empty()) return {low, high};
  std::sort(values.begin(), values.end());
  const auto tail = static_cast<std::size_t>(kOutlierShare * static_cast<double>(values.size()));
  const double usualLow = values[tail];
  const double usualHigh = values[values.size() - 1 - tail];
  const double spread = usualHigh - usualLow;
  if (spread == 0) return {low, high};
  return {low < usualLow - 2 * spread ? usualLow : low, high > usualHigh + 2 * spread ? usualHigh : high};
}

/// A copy that costs little, since most pairs never need it.
cv::Mat reducedColour(const cv::Mat& image) {
  const int step = colourStep(image.size());
  const cv::Size size(image.cols / step, image.rows / step);
  if (image.channels() < 3 || size.empty()) return {};
  cv::Mat colour = image({0, 0, size.width * step, size.height * step});
  if (image.depth() != CV_8U && image.depth() != CV_16U) colour.convertTo(colour, CV_32F);
  cv::Mat reduced;
  cv::resize(colour, reduced, size, 0, 0, cv::INTER_AREA);
  if (reduced.channels() == 4) cv::cvtColor(reduced, reduced, cv::COLOR_BGRA2BGR);
  return reduced.depth() != CV_32F || cv::checkRange(reduced) ? reduced : cv::Mat();
}

}  // namespace

cv::Mat withInkFromAlpha(const cv::Mat& image) {
  if (image.channels() % 2 != 0 || (image.depth() != CV_8U && image.depth() != CV_16U && image.depth() != CV_32F))
    return image;
  cv::Mat alpha;
  cv::extractChannel(image, alpha, image.channels() - 1);
  double least = 0;
  double opaque = 0;
  cv::minMaxLoc(alpha, &least, &opaque);
  if (!(opaque > least)) return image;
  cv::Scalar ink;
  cv::Scalar deviation;
  cv::meanStdDev(luminance(image), ink, deviation, alpha > opaque / 2);
  if (!(deviation[0] < kPlainInk * opaque)) return image;
  return ink[0] < opaque / 2 ? opaque - alpha : alpha;
}

int colourStep(cv::Size imageSize) {
  return std::max(1, cvFloor(std::sqrt(static_cast<double>(imageSize.width) * imageSize.height) / kMaxStructureSide));
}

GreyImage toGreyImage(const cv::Mat& image, const cv::Mat& mask) {
  if (image.empty()) throw std::invalid_argument("the image is empty");
  if (image.dims != 2 || image.channels() > 4) {
    throw std::invalid_argument("an image must have 2 dimensions and 1 to 4 channels");
  }
  GreyImage result;
  if (!mask.empty()) {
    if (mask.dims != 2 || mask.size() != image.size()) {
      throw std::invalid_argument("the mask is " + toText({mask.cols, mask.rows}) + " but its image is " +
                                  toText(image.size()));
    }
    result.inside = nonZero(mask);
  }

  const cv::Mat shown = withInkFromAlpha(image);
  const cv::Mat grey = luminance(shown);
  const cv::Mat1b known = result.withData = pixelsWithData(grey);
  if (!known.empty()) result.inside = result.inside.empty() ? known : cv::Mat1b(result.inside & known);
  const auto [low, high] = valueRange(grey, known);
  const double gain = high > low ? kWhite / (high - low) : 0;
  // The offset goes first and exactly, so that a narrow range far from zero keeps its precision.
  const cv::Mat shifted = grey.depth() >= CV_32F ? cv::Mat(cv::min(cv::Mat(cv::max(grey, low)), high)) : grey.clone();
  cv::subtract(shifted, low, shifted);
  if (known.empty()) {
    shifted.convertTo(result.pixels, CV_16U, gain);
    result.colour = reducedColour(shown);
  } else {
    cv::Mat1f filled;
    shifted.convertTo(filled, CV_32F, gain);
    fillHoles(filled, known);  // so that a hole has no edge to detect
    filled.convertTo(result.pixels, CV_16U);
  }
  return result;
}

GreyImage without(const GreyImage& image, const cv::Mat1b& unwanted) {
  const cv::Mat1b kept = unwanted == 0;
  GreyImage result{{}, image.inside.empty() ? kept : cv::Mat1b(image.inside & kept), image.colour};
  cv::Mat1f filled;
  image.pixels.convertTo(filled, CV_32F);
  fillHoles(filled, kept);
  filled.convertTo(result.pixels, CV_16U);
  return result;
}

GreyImage mirrored(const GreyImage& image) {
  const auto flipped = [](const cv::Mat& plane) {
    cv::Mat result;
    if (!plane.empty()) cv::flip(plane, result, 1);
    return result;
  };
  // Reduced colour need not reach the right border, and would then be shifted by the flip.
  const bool fits = image.colour.cols * colourStep(image.pixels.size()) == image.pixels.cols;
  return {flipped(image.pixels), flipped(image.inside), fits ? flipped(image.colour) : cv::Mat()};
}

cv::Mat1b toEightBits(const cv::Mat1w& pixels) {
  cv::Mat1b result;
  pixels.convertTo(result, CV_8U, 255 / kWhite);
  return result;
}

}  // namespace affmatch::detail
