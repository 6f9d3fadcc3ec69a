#include "parallax_map.hpp"

#include <opencv2/imgproc.hpp>

#include "base/numeric.hpp"
#include "threads/parallel.hpp"

namespace affmatch::detail {
namespace {

constexpr std::size_t kMinSurface = 30;  // samples
constexpr double kMaxSurfaceCost = 10;   // bits, on average
constexpr double kMaxLocalCost = 13;     // the same, over a box
constexpr int kSpeckSide = 5;
constexpr int kCostBox = 15;
constexpr int kMaxFillReach = 12;       // samples
constexpr std::size_t kMinFillers = 7;  // of the eight directions

const std::array kEightWays{cv::Point(1, 0), cv::Point(-1, 0), cv::Point(0, 1),  cv::Point(0, -1),
                            cv::Point(1, 1), cv::Point(-1, 1), cv::Point(1, -1), cv::Point(-1, -1)};

cv::Mat1b onRealSurfaces(const ParallaxMap& map, const cv::Mat1b& matched, bool lenient) {
  cv::Mat1f local;
  cv::boxFilter(map.costs, local, CV_32F, {kCostBox, kCostBox});
  cv::Mat1b open = map.sure & (local < kMaxLocalCost), real(open.size(), 0);
  const cv::Rect all({}, open.size());
  std::vector<cv::Point> surface;
  for (int first = 0; first < all.area(); ++first) {
    if (open(first) == 0) continue;
    open(first) = 0;
    surface.assign(1, {first % all.width, first / all.width});
    double cost = 0;
    bool holdsMatch = false;
    for (std::size_t k = 0; k < surface.size(); ++k) {
      const cv::Point at = surface[k];
      cost += map.costs(at);
      holdsMatch |= matched(at) != 0;
      for (int way = 0; way < 4; ++way) {
        const cv::Point next = at + kEightWays[way];
        if (all.contains(next) && open(next) != 0 && std::abs(map.labels(next) - map.labels(at)) <= 1)
          open(surface.emplace_back(next)) = 0;
      }
    }
    const bool agrees = surface.size() >= kMinSurface && cost < kMaxSurfaceCost * static_cast<double>(surface.size());
    for (const cv::Point& at : surface) real(at) = holdsMatch || (lenient && agrees) ? 255 : 0;
  }
  return real;
}

}  // namespace

cv::Mat1b settleParallax(ParallaxMap& map, const cv::Mat1b& matched, bool lenient) {
  cv::medianBlur(map.labels.clone(), map.labels, 3);
  const cv::Mat1b real = onRealSurfaces(map, matched, lenient);
  cv::Mat1b known = real.clone();
  const cv::Rect all({}, real.size());
  parallelFor(real.rows, 8, [&](int y) {
    for (int x = 0; x < real.cols; ++x) {
      if (real(y, x) != 0 || map.seen(y, x) == 0) continue;
      std::vector<float> around;
      for (const cv::Point& way : kEightWays) {
        cv::Point at = cv::Point(x, y) + way;
        for (int steps = 1; steps < kMaxFillReach && all.contains(at) && real(at) == 0; ++steps) at += way;
        if (all.contains(at) && real(at) != 0) around.push_back(map.labels(at));
      }
      if (around.size() < kMinFillers) continue;
      map.labels(y, x) = medianOf(around);
      known(y, x) = 255;
    }
  });
  // A speck of either verdict is noise, and a hidden strip has ragged borders.
  cv::medianBlur(known.clone(), known, kSpeckSide);
  cv::medianBlur(map.labels.clone(), map.labels, kSpeckSide);
  return known;
}

}  // namespace affmatch::detail
