#include "block_search.hpp"

#include <Eigen/Geometry>
#include <opencv2/imgproc.hpp>

#include "base/numeric.hpp"
#include "geometry/local_affinity.hpp"
#include "imaging/patch_sampler.hpp"

namespace affmatch::detail {
namespace {

struct Sweep {
  double samplesAcross;  ///< Of the image.
  int reachX, reachY;    ///< Samples.
};

constexpr Sweep kAllAround{500, 55, 55};
constexpr Sweep kAlongLine{800, 110, 0};

// In samples.
constexpr int kHalfBlock = 8;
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

/// Moves the area onto a line, and turns both frames so that its first axis runs along it.
void layAlong(const Eigen::Vector3d& coefficients, Frame& block, Frame& area) {
  Eigen::Hyperplane<double, 2> line(coefficients.head<2>(), coefficients.z());
  line.normalize();
  const Eigen::Vector2d along = area.axes.inverse() * perpendicular(line.normal());
  const Eigen::Matrix2d turn = rotationTo(along.normalized());
  block.axes *= turn;
  area = {line.projection(area.centre), area.axes * turn};
}

}  // namespace

std::optional<Match> searchBlock(const PreparedImage& a, const PreparedImage& b, const Eigen::Vector2d& point,
                                 const std::vector<Match>& matches, const std::optional<Eigen::Matrix3d>& fundamental) {
  const Match& nearest = *std::min_element(matches.begin(), matches.end(), [&](const Match& p, const Match& q) {
    return (p.a.centre - point).squaredNorm() < (q.a.centre - point).squaredNorm();
  });
  const Sweep& sweep = fundamental ? kAlongLine : kAllAround;
  const Eigen::Matrix2d pixel = SharedPixels(nearest.local).inA;
  Frame block{point, std::max(1.0, std::sqrt(a.area() / pixel.determinant()) / sweep.samplesAcross) * pixel};
  Frame area{nearest.b.centre + nearest.local * (point - nearest.a.centre), nearest.local * block.axes};
  if (fundamental) layAlong(*fundamental * point.homogeneous(), block, area);
  if (!area.centre.allFinite()) return std::nullopt;  // the epipole has no line

  const Eigen::Vector2i half(kHalfBlock, kHalfBlock), reach(sweep.reachX, sweep.reachY);
  cv::Mat1f surface;
  cv::matchTemplate(textureAround(b, area, half + reach), textureAround(a, block, half), surface, cv::TM_CCORR_NORMED);
  double best = 0;
  double next = 0;
  cv::Point peak;
  cv::minMaxLoc(surface, nullptr, &best, nullptr, &peak);
  if (peak.x == 0 || peak.x == surface.cols - 1) return std::nullopt;
  const double left = surface(peak.y, peak.x - 1), right = surface(peak.y, peak.x + 1);
  cv::circle(surface, peak, kPeakRadius, 0, cv::FILLED);
  cv::minMaxLoc(surface, nullptr, &next);
  const double curvature = 2 * best - left - right;
  if (best - next < kMinLead || curvature <= 0) return std::nullopt;
  const Eigen::Vector2d shift(peak.x - reach.x() + (right - left) / (2 * curvature), peak.y - reach.y());
  const Frame found{area.centre + area.axes * shift, kBlockFrameSamples * area.axes};
  return Match{{point, kBlockFrameSamples * block.axes}, found, nearest.local, 1, best - next, 0, MatchKind::Guided};
}

}  // namespace affmatch::detail
