#include "block_search.hpp"

#include <Eigen/Geometry>
#include <opencv2/imgproc.hpp>

#include "base/numeric.hpp"
#include "geometry/local_affinity.hpp"
#include "imaging/block_matching.hpp"
#include "imaging/patch_sampler.hpp"

namespace affmatch::detail {
namespace {

constexpr double kGapSamplesAcross = 500;  // of the image

// In samples.
constexpr int kHalfBlock = 8;
constexpr int kGapReach = 55;
constexpr double kBlockFrameSamples = 2;  // the length of a seed's axes
constexpr int kPeakRadius = 3;
constexpr double kGapBlur = 0.7;
constexpr int kGapMeanBox = 7;

constexpr double kMinLead = 0.05;  // of the best correlation over the next

/// With its contrast evened out, so that a faint texture counts as much as the vivid edge beside it.
cv::Mat1f textureAround(const PreparedImage& image, const Frame& frame, const Eigen::Vector2i& half) {
  constexpr double kNoise = 0.002;  // of the grey range
  const Frame grid{frame.centre - frame.axes * half.cast<double>(), frame.axes};
  cv::Mat1f values =
      render(PatchSampler(image.pyramid(), frame.axes, kGapBlur), grid, {2 * half.x() + 1, 2 * half.y() + 1});
  cv::Mat1f mean;
  cv::blur(values, mean, {kGapMeanBox, kGapMeanBox});
  values -= mean;
  cv::blur(cv::abs(values), mean, {kGapMeanBox, kGapMeanBox});
  return values / (mean + kNoise);
}

}  // namespace

std::optional<Match> searchBlock(const PreparedImage& a, const PreparedImage& b, const Eigen::Vector2d& point,
                                 const std::vector<Match>& matches) {
  const Match& nearest = *std::min_element(matches.begin(), matches.end(), [&](const Match& p, const Match& q) {
    return (p.a.centre - point).squaredNorm() < (q.a.centre - point).squaredNorm();
  });
  const Eigen::Matrix2d pixel = SharedPixels(nearest.local).inA;
  const Frame block{point, std::max(1.0, std::sqrt(a.area() / pixel.determinant()) / kGapSamplesAcross) * pixel};
  const Frame area{nearest.b.centre + nearest.local * (point - nearest.a.centre), nearest.local * block.axes};

  const Eigen::Vector2i half(kHalfBlock, kHalfBlock), reach(kGapReach, kGapReach);
  cv::Mat1f surface;
  cv::matchTemplate(textureAround(b, area, half + reach), textureAround(a, block, half), surface, cv::TM_CCORR_NORMED);
  double best = 0;
  double next = 0;
  cv::Point peak;
  cv::minMaxLoc(surface, nullptr, &best, nullptr, &peak);
  if (!cv::Rect(1, 1, surface.cols - 2, surface.rows - 2).contains(peak)) return std::nullopt;
  const Eigen::Array33f around = Eigen::Map<Eigen::Array33f>(cv::Mat1f(surface({peak.x - 1, peak.y - 1, 3, 3}).t())[0]);
  const std::optional<Peak> top = fitPeak(around);
  cv::circle(surface, peak, kPeakRadius, 0, cv::FILLED);
  cv::minMaxLoc(surface, nullptr, &next);
  if (best - next < kMinLead || !top) return std::nullopt;
  const Eigen::Vector2d shift = Eigen::Vector2d(peak.x - reach.x(), peak.y - reach.y()) + top->offset;
  const Frame found{area.centre + area.axes * shift, kBlockFrameSamples * area.axes};
  return Match{{point, kBlockFrameSamples * block.axes}, found, nearest.local, 1, best - next, 0, MatchKind::Guided};
}

}  // namespace affmatch::detail
