#include "rigid_field.hpp"

#include <opencv2/core/eigen.hpp>
#include <opencv2/imgproc.hpp>

#include "base/numeric.hpp"
#include "imaging/patch_sampler.hpp"
#include "parallax_map.hpp"
#include "path_costs.hpp"
#include "threads/parallel.hpp"

namespace affmatch::detail {
namespace {

constexpr double kMaxSweptSamples = 1.5e6;
constexpr double kMaxVolume = 1.5e8;  // samples times labels; each takes three bytes
constexpr int kLabelsPerVector = 8;

constexpr int kCensusRadius = 2;
constexpr std::int32_t kOutside = 1 << 30;  // the census of a sample that the moving image does not have
constexpr int kOutsideCost = 8;             // bits of 24; unrelated samples differ in 12
constexpr int kGreyBits = 6;                // of detail, beside a census
constexpr float kGreyLevels = 255;          // over the grey range
constexpr int kMaxGreyCost = 3;
constexpr double kSameParallax = 0.2;  // samples, within which the field so far is the more exact

/// The fixed image's samples, and their labels' places on a canvas that has a margin for all of them.
struct Sweep {
  const ParallaxFrame& frame;
  double step = 1;  ///< Pixels from one sample to the next, and from one label to the next.
  cv::Size size;
  int firstLabel = 0;
  int labels = 0;
  int margin = 0;

  Sweep(const ParallaxFrame& given, const PreparedImage& fixed, double zoom) : frame(given) {
    step = std::max({1.0, 0.7 / zoom, std::sqrt(fixed.area() / kMaxSweptSamples),
                     std::cbrt(fixed.area() * (frame.most - frame.least) / kMaxVolume)});
    size = {cvCeil((fixed.size().width - 1) / step) + 1, cvCeil((fixed.size().height - 1) / step) + 1};
    firstLabel = cvFloor(frame.least / step);
    labels = kLabelsPerVector * cvCeil((frame.most / step - firstLabel + 1) / kLabelsPerVector);
    margin = std::max(-firstLabel, firstLabel + labels) + 1;
  }

  cv::Size canvas() const { return size + cv::Size(2 * margin, 2 * margin); }

  /// The index on the canvas of each of a sample's labels.
  void placesOf(int x, int y, int* places) const {
    const Eigen::Vector2f way = frame.directionAt(step * Eigen::Vector2d(x, y)).cast<float>();
    const float left = static_cast<float>(x + margin) + 0.5F, top = static_cast<float>(y + margin) + 0.5F, dx = way.x(),
                dy = way.y();
    for (int i = 0, first = firstLabel, count = labels, width = canvas().width; i < count; ++i) {
      const auto label = static_cast<float>(first + i);
      places[i] = static_cast<int>(top + label * dy) * width + static_cast<int>(left + label * dx);
    }
  }
};

/// The image at the pixels to which the homography takes the samples; NaN outside it.
cv::Mat1f laidOn(const PreparedImage& image, const Eigen::Matrix3d& toPixels, cv::Size size, double pixelsPerSample) {
  const PatchSampler sampler(image.pyramid().levelNear(kCameraBlur * pixelsPerSample));
  cv::Mat1f values(size.height, paddedToVectors(size.width));
  parallelFor(size.height, 16, [&](int y) {
    std::vector<float> u(values.cols), v(values.cols);
    std::vector<bool> inside(size.width);
    for (int x = 0; x < size.width; ++x) {
      const Eigen::Vector2d point = projected(Eigen::Vector2d(x, y), toPixels);
      inside[x] = (point.array() > -1).all() && point.x() < image.size().width && point.y() < image.size().height;
      if (inside[x]) std::tie(u[x], v[x]) = std::pair(static_cast<float>(point.x()), static_cast<float>(point.y()));
    }
    sampler.sample({}, u.data(), v.data(), values.cols, values[y]);
    for (int x = 0; x < size.width; ++x) values(y, x) = inside[x] ? values(y, x) : NAN;
  });
  return values.colRange(0, size.width).clone();
}

/// A bit for each neighbour that is darker, and above those the sample's difference from their mean.
cv::Mat1i censusOf(const cv::Mat1f& values) {
  constexpr int kSide = 2 * kCensusRadius + 1, kMiddleLevel = 1 << (kGreyBits - 1);
  cv::Mat1f padded;
  cv::copyMakeBorder(values, padded, kCensusRadius, kCensusRadius, kCensusRadius, kCensusRadius,
                     cv::BORDER_REFLECT_101);
  cv::Mat1i census(values.size(), 0);
  parallelFor(values.rows, 16, [&](int y) {
    const float* const own = values[y];
    std::int32_t* const bits = census[y];
    std::vector<float> sums(values.cols);
    for (int i = 0; i < kSide * kSide; ++i) {
      const float* const other = padded[y + i / kSide] + i % kSide;
      for (int x = 0, count = i == kSide * kSide / 2 ? 0 : values.cols; x < count; ++x) {
        bits[x] = 2 * bits[x] + static_cast<int>(other[x] < own[x]);
        sums[x] += other[x];
      }
    }
    for (int x = 0; x < values.cols; ++x) {
      const float detail = std::isnan(sums[x]) ? 0 : kGreyLevels * (own[x] - sums[x] / (kSide * kSide - 1));
      bits[x] = std::isnan(own[x]) ? kOutside
                                   : bits[x] | std::clamp(cvRound(detail) + kMiddleLevel, 0, 2 * kMiddleLevel - 1)
                                                   << (kSide * kSide - 1);
    }
  });
  return census;
}

/// In a form that compilers turn into vector code on any processor.
int censusCost(std::int32_t own, std::int32_t other) {
  std::int32_t bits = (own ^ other) & 0xFFFFFF;
  bits -= bits >> 1 & 0x555555;
  bits = (bits & 0x333333) + (bits >> 2 & 0x333333);
  bits = (bits + (bits >> 4)) & 0x0F0F0F;
  const int cost =
      ((bits + (bits >> 8) + (bits >> 16)) & 0xFF) + std::min(std::abs((own >> 24) - (other >> 24)), kMaxGreyCost);
  return other == kOutside ? kOutsideCost : cost;
}

cv::Mat1b costsOf(const Sweep& sweep, const cv::Mat1i& fixed, const cv::Mat1i& moving) {
  cv::Mat1b costs(sweep.size.area(), sweep.labels);
  parallelFor(sweep.size.height, 4, [&](int y) {
    std::vector<int> others(sweep.labels);
    const std::int32_t* const canvas = moving[0];
    for (int x = 0; x < sweep.size.width; ++x) {
      sweep.placesOf(x, y, others.data());
      for (int& place : others) place = canvas[place];
      std::transform(others.begin(), others.end(), costs[y * sweep.size.width + x],
                     [own = fixed(y, x)](int other) { return censusCost(own, other); });
    }
  });
  return costs;
}

/// Each sample's best label, and whether the moving image's sample there would choose the same.
ParallaxMap bestLabels(const Sweep& sweep, const cv::Mat1b& costs, const cv::Mat1s& sums, const cv::Mat1i& moving) {
  ParallaxMap map{cv::Mat1f(sweep.size), cv::Mat1b(sweep.size), cv::Mat1b(sweep.size), cv::Mat1b(sweep.size)};
  // For each sample of the canvas, the least sum that leads to it, and below that its label.
  constexpr int kLabelBits = 16, kLabelMask = (1 << kLabelBits) - 1;
  const auto halves = forBoth([&](int half) {
    cv::Mat1i best(sweep.canvas(), INT_MAX);
    std::vector<int> places(sweep.labels);
    int* const canvas = best[0];
    for (int at = half * sweep.size.area() / 2; at < (half + 1) * sweep.size.area() / 2; ++at) {
      sweep.placesOf(at % sweep.size.width, at / sweep.size.width, places.data());
      const short* const own = sums[at];
      for (int i = 0, count = sweep.labels; i < count; ++i)
        canvas[places[i]] = std::min(canvas[places[i]], own[i] << kLabelBits | i);
    }
    return best;
  });
  const cv::Mat1i chosen = cv::min(halves[0], halves[1]);
  parallelFor(sweep.size.height, 8, [&](int y) {
    std::vector<int> places(sweep.labels);
    for (int x = 0; x < sweep.size.width; ++x) {
      const int at = y * sweep.size.width + x;
      const short* const own = sums[at];
      const short least = Eigen::Map<const Eigen::Array<short, Eigen::Dynamic, 1>>(own, sweep.labels).minCoeff();
      const auto best = static_cast<int>(std::find(own, own + sweep.labels, least) - own);
      const bool inner = best > 0 && best + 1 < sweep.labels;
      const float offset = inner ? static_cast<float>(own[best - 1] - own[best + 1]) /
                                       static_cast<float>(2 * (std::max(own[best - 1], own[best + 1]) - least))
                                 : 0;
      map.labels(y, x) = static_cast<float>(best) + offset;
      map.costs(y, x) = costs(at, best);
      sweep.placesOf(x, y, places.data());
      map.sure(y, x) =
          inner && moving(places[best]) != kOutside && std::abs((chosen(places[best]) & kLabelMask) - best) <= 1 ? 255
                                                                                                                 : 0;
      bool seen = map.sure(y, x) != 0;
      for (int i = 0; i < sweep.labels && !seen; ++i)
        seen = (chosen(places[i]) & kLabelMask) == i && moving(places[i]) != kOutside;
      map.seen(y, x) = seen ? 255 : 0;
    }
  });
  return map;
}

/// Between the samples that lie on the nearest one's surface.
float labelAt(const cv::Mat1f& labels, const Eigen::Vector2d& place, cv::Point nearest) {
  float sum = 0;
  float weights = 0;
  for (int i = 0; i < 4; ++i) {
    const cv::Point at(std::min(cvFloor(place.x()) + i % 2, labels.cols - 1),
                       std::min(cvFloor(place.y()) + i / 2, labels.rows - 1));
    const auto weight = static_cast<float>((1 - std::abs(place.x() - at.x)) * (1 - std::abs(place.y() - at.y)));
    if (std::abs(labels(at) - labels(nearest)) <= 1)
      std::tie(sum, weights) = std::pair(sum + weight * labels(at), weights + weight);
  }
  return sum / weights;
}

}  // namespace

void addRigidField(const PreparedImage& fixed, const PreparedImage& moving, const ParallaxFrame& frame,
                   Registration& registration) {
  const std::vector<Match>& matches = registration.matches.matches;
  const double zoom = std::sqrt(std::abs(linearised(frame.plane, matches[0].a.centre).linear.determinant()));
  if (!(zoom > 0) || frame.most - frame.least > std::sqrt(fixed.area())) return;
  const Sweep sweep(frame, fixed, zoom);
  const Eigen::Matrix3d toPixels = Eigen::Vector3d(sweep.step, sweep.step, 1).asDiagonal();
  Eigen::Matrix3d fromCanvas = toPixels;
  fromCanvas.topRightCorner<2, 1>().setConstant(-sweep.step * sweep.margin);
  cv::Mat1f grey = laidOn(fixed, toPixels, sweep.size, sweep.step);
  cv::patchNaNs(grey);
  const cv::Mat1i canvas = censusOf(laidOn(moving, frame.plane * fromCanvas, sweep.canvas(), sweep.step * zoom));
  const cv::Mat1b costs = costsOf(sweep, censusOf(grey), canvas);
  ParallaxMap map = bestLabels(sweep, costs, sumAlongPaths(costs, grey), canvas);

  cv::Mat1b matched(sweep.size, 0);
  for (const Match& match : matches) {
    const cv::Point at(cvRound(match.a.centre.x() / sweep.step), cvRound(match.a.centre.y() / sweep.step));
    if (std::abs(frame.parallaxOf(match) / sweep.step - sweep.firstLabel - map.labels(at)) < 1) matched(at) = 255;
  }
  const cv::Mat1b known = settleParallax(map, matched, frame.narrow);

  parallelFor(fixed.size().height, 16, [&](int y) {
    for (int x = 0; x < fixed.size().width; ++x) {
      const Eigen::Vector2d pixel(x, y), place = pixel / sweep.step;
      const cv::Point nearest(cvRound(place.x()), cvRound(place.y()));
      const bool wasKnown = registration.known(y, x) != 0;
      if (wasKnown && !frame.narrow) continue;
      registration.known(y, x) = known(nearest);
      if (known(nearest) == 0) continue;
      const double parallax =
          sweep.step * (sweep.firstLabel + static_cast<double>(labelAt(map.labels, place, nearest)));
      const Eigen::Vector2d offset = projected(pixel + parallax * frame.directionAt(pixel), frame.plane) - pixel;
      const cv::Vec2f value = cv::Vec2d(offset.x(), offset.y());
      if (!wasKnown || cv::norm(value - registration.field(y, x)) > kSameParallax * sweep.step * zoom)
        registration.field(y, x) = value;
    }
  });
}

}  // namespace affmatch::detail
