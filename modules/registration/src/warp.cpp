// cv::remap would round positions to 1/32 pixel, blend no-data values in, and refuse long sides and some depths.
#include <array>
#include <opencv2/core.hpp>
#include <stdexcept>

#include "affmatch/registration/registration.hpp"
#include "imaging/no_data.hpp"
#include "small_gaps.hpp"
#include "threads/parallel.hpp"

namespace affmatch {
namespace {

constexpr int kMaxTaps = 8;  // each way

/// A finer moving image is averaged over each fixed pixel, with this many taps each way.
int tapsFor(const Registration& registration) {
  if (registration.matches.regions.empty()) return 1;
  const Eigen::Matrix2d& m = registration.matches.regions[0].affinity.linear;
  return cvRound(std::clamp(std::sqrt(std::abs(m(0, 0) * m(1, 1) - m(0, 1) * m(1, 0))), 1.0, 1.0 * kMaxTaps));
}

template <class T>
class Sampler {
 public:
  Sampler(const cv::Mat& image, const WarpOptions& options, int taps)
      : image_(image), options_(options), taps_(taps), sums_(image.channels()), weights_(image.channels()) {}

  /// False outside the image, and where every band has a hole. Each band has its own.
  bool sample(cv::Point2d point, T* out) {
    if (!cv::Rect2d({-0.5, -0.5}, cv::Size2d(image_.size())).contains(point)) return false;
    const T* const nearest = pixelAt(cvFloor(point.y + 0.5), cvFloor(point.x + 0.5));
    if (std::all_of(nearest, nearest + sums_.size(), [&](T value) { return isHole(value); })) return false;
    if (options_.nearest) return std::copy_n(nearest, sums_.size(), out), true;
    std::fill(sums_.begin(), sums_.end(), 0);
    std::fill(weights_.begin(), weights_.end(), 0);
    for (int i = 0; i < taps_ * taps_; ++i)
      addAround(point + cv::Point2d(cv::Point(i % taps_, i / taps_)) - cv::Point2d(taps_ - 1, taps_ - 1) / 2);
    for (std::size_t c = 0; c < sums_.size(); ++c)
      out[c] = isHole(nearest[c]) ? nearest[c] : cv::saturate_cast<T>(sums_[c] / weights_[c]);
    return true;
  }

 private:
  const T* pixelAt(int y, int x) const {
    return image_.ptr<T>(std::clamp(y, 0, image_.rows - 1), std::clamp(x, 0, image_.cols - 1));
  }

  bool isHole(T value) const {
    return std::isnan(value) || (options_.noData && value == cv::saturate_cast<T>(*options_.noData));
  }

  void addAround(cv::Point2d point) {
    const int x = cvFloor(point.x), y = cvFloor(point.y);
    for (int i = 0; i < 4; ++i) {
      const int column = x + i % 2, row = y + i / 2;
      const T* const pixel = pixelAt(row, column);
      const double weight = (1 - std::abs(point.x - column)) * (1 - std::abs(point.y - row));
      for (std::size_t c = 0; c < sums_.size(); ++c) {
        if (isHole(pixel[c])) continue;
        sums_[c] += weight * pixel[c];
        weights_[c] += weight;
      }
    }
  }

  const cv::Mat& image_;
  const WarpOptions& options_;
  int taps_;
  std::vector<double> sums_;
  std::vector<double> weights_;
};

template <class T>
WarpedImage warpAs(const Registration& registration, const cv::Mat& image, const WarpOptions& options) {
  const cv::Mat2f& field = registration.field;
  WarpedImage warped{cv::Mat(field.size(), image.type()), cv::Mat1b(field.size()), options.noData};
  const T background = cv::saturate_cast<T>(options.noData.value_or(0));
  const cv::Mat1b shows =
      options.fillGaps ? cv::Mat1b(registration.known | detail::smallGaps(registration)) : registration.known;
  detail::parallelFor(field.rows, 16, [&](int y) {
    Sampler<T> sampler(image, options, tapsFor(registration));
    for (int x = 0; x < field.cols; ++x) {
      T* const out = warped.pixels.ptr<T>(y, x);
      const bool known = registration.known(y, x) != 0;
      const bool shown =
          shows(y, x) != 0 && sampler.sample(cv::Point2d(x, y) + cv::Point2d(cv::Vec2d(field(y, x))), out);
      if (!shown) std::fill_n(out, image.channels(), background);
      warped.mask(y, x) = !shown ? 0 : known ? kWarpKnown : kWarpFilled;
    }
  });
  return warped;
}

}  // namespace

WarpedImage warpImage(const Registration& registration, const cv::Mat& image, const WarpOptions& options) {
  if (registration.field.empty())
    throw std::invalid_argument("the images have no matches, so there is nothing to warp by");
  if (image.dims != 2 || image.size() != registration.movingSize) {
    throw std::invalid_argument(cv::format("the image to warp is %dx%d, but the moving image is %dx%d", image.cols,
                                           image.rows, registration.movingSize.width, registration.movingSize.height));
  }
  cv::Mat source = image;
  if (image.depth() > CV_64F) image.convertTo(source, CV_64F);
  WarpOptions complete = options;
  if (!options.noData) complete.noData = detail::findFillValue(source.reshape(1));
  constexpr std::array kByDepth{warpAs<uchar>, warpAs<schar>, warpAs<ushort>, warpAs<short>,
                                warpAs<int>,   warpAs<float>, warpAs<double>};
  WarpedImage warped = kByDepth[source.depth()](registration, source, complete);
  if (source.depth() != image.depth()) warped.pixels.convertTo(warped.pixels, image.depth());
  return warped;
}

}  // namespace affmatch
