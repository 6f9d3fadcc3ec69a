#include "redundancy.hpp"

#include <Eigen/LU>
#include <opencv2/core.hpp>

#include "base/numeric.hpp"

namespace affmatch::detail {
namespace {

// The paper's mask for SIFT's descriptor, in radii of an ellipse: 6 detection scales, cut off at its square's corners.
constexpr double kMaskSigma = 2;
const double kMaskReach = 2 * std::sqrt(2.0);
constexpr double kSamplesPerRadius = 4;
constexpr double kMaxSamples = 4e6;

/// Samples of an image, close enough for ellipses of the usual size.
struct SampleGrid {
  double step;
  cv::Mat1f values;

  SampleGrid(const std::vector<Ellipse>& regions, cv::Size size)
      : step(std::max(
            {1.0, medianRadius(regions) / kSamplesPerRadius, std::sqrt(1.0 * size.width * size.height / kMaxSamples)})),
        values(cvCeil(size.height / step), cvCeil(size.width / step), 0.0F) {}

  /// Calls visit(value, squared distance in radii) for each sample within `reach` radii.
  template <class Visit>
  void forEachNear(const Ellipse& ellipse, double reach, const Visit& visit) {
    const Box box = ellipse.scaled(reach).boundingBox();
    const Eigen::Matrix2d toRadii = ellipse.frame().axes.inverse();
    const auto index = [&](double coordinate, int count) {
      return cvCeil(std::clamp<double>(coordinate / step, 0, count));
    };
    for (int y = index(box.min.y(), values.rows), bottom = index(box.max.y(), values.rows); y < bottom; ++y) {
      for (int x = index(box.min.x(), values.cols), right = index(box.max.x(), values.cols); x < right; ++x) {
        const double squared = (toRadii * (step * Eigen::Vector2d(x, y) - ellipse.centre())).squaredNorm();
        if (squared <= square(reach)) visit(values(y, x), squared);
      }
    }
  }
};

}  // namespace

double countDistinctRegions(const std::vector<Ellipse>& regions, cv::Size imageSize) {
  SampleGrid grid(regions, imageSize);
  double betweenSamples = 0;
  std::vector<std::pair<float*, float>> mask;
  for (const Ellipse& region : regions) {
    mask.clear();
    float sum = 0;
    grid.forEachNear(region, kMaskReach, [&](float& value, double squared) {
      sum += mask.emplace_back(&value, std::exp(static_cast<float>(-squared / (2 * square(kMaskSigma))))).second;
    });
    for (const auto& [value, weight] : mask) *value = std::max(*value, weight / sum);
    betweenSamples += mask.empty() ? 1 : 0;
  }
  return cv::sum(grid.values)[0] + betweenSamples;
}

double coveredShare(const std::vector<Ellipse>& regions, cv::Size imageSize) {
  SampleGrid grid(regions, imageSize);
  for (const Ellipse& region : regions)
    grid.forEachNear(region, 1, [](float& value, double /*squared*/) { value = 1; });
  return cv::mean(grid.values)[0];
}

double medianRadius(const std::vector<Ellipse>& regions) {
  std::vector<double> radii;
  radii.reserve(regions.size());
  for (const Ellipse& region : regions) radii.push_back(region.meanRadius());
  std::sort(radii.begin(), radii.end());
  return radii.empty() ? 0 : radii[radii.size() / 2];
}

}  // namespace affmatch::detail
