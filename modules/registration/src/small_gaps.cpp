#include "small_gaps.hpp"

#include <opencv2/imgproc.hpp>

#include "geometry/local_affinity.hpp"

namespace affmatch::detail {
namespace {

constexpr double kMaxGapShare = 0.004;  // of the image
constexpr double kSurfaceSlack = 1;     // pixels by which a gap and its rim may depart from one affine transform,
constexpr double kSurfaceBend = 0.03;   // and more for each pixel of the gap's size

}  // namespace

cv::Mat1b smallGaps(const Registration& registration) {
  const cv::Mat2f& field = registration.field;
  cv::Mat1i labels, stats;
  cv::Mat centres;
  const int count = cv::connectedComponentsWithStats(registration.known == 0, labels, stats, centres);
  cv::Mat1b gaps(field.size(), 0);
  for (int gap = 1; gap < count; ++gap) {
    const cv::Rect box(stats(gap, cv::CC_STAT_LEFT) - 1, stats(gap, cv::CC_STAT_TOP) - 1,
                       stats(gap, cv::CC_STAT_WIDTH) + 2, stats(gap, cv::CC_STAT_HEIGHT) + 2);
    if ((box & cv::Rect({}, field.size())) != box ||
        stats(gap, cv::CC_STAT_AREA) > kMaxGapShare * static_cast<double>(field.total()))
      continue;
    const cv::Mat1b own = labels(box) == gap;
    cv::Mat1b withRim;
    cv::dilate(own, withRim, cv::Mat());
    std::vector<cv::Point> points;
    cv::findNonZero(withRim, points);
    const auto offsetAt = [&](cv::Point at) {
      return Eigen::Vector2d(field(at + box.tl())[0], field(at + box.tl())[1]);
    };
    AffinityFit fit({0, 0}, offsetAt(points[0]));
    for (const cv::Point& at : points) fit.addPoints({at.x, at.y}, offsetAt(at), 1);
    const Affinity surface = fit.solve();
    const double slack = kSurfaceSlack + kSurfaceBend * std::sqrt(stats(gap, cv::CC_STAT_AREA));
    if (std::all_of(points.begin(), points.end(), [&](cv::Point at) {
          return (surface({at.x, at.y}) - offsetAt(at)).norm() < slack;
        }))
      gaps(box).setTo(255, own);
  }
  return gaps;
}

}  // namespace affmatch::detail
