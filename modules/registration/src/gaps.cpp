#include "gaps.hpp"

#include <opencv2/imgproc.hpp>

#include "affmatch/matching/stages.hpp"
#include "base/opencv_versions.hpp"
#include "base/parallel.hpp"
#include "features/prepared_image.hpp"
#include "geometry/local_affinity.hpp"
#include "imaging/patch_sampler.hpp"
#include "matching/region_summary.hpp"

namespace affmatch::detail {
namespace {

constexpr double kCellsAcross = 100;
constexpr int kClearCells = 2;         // around a match, there is no gap
constexpr double kMinGapShare = 0.04;  // of the matches' hull
constexpr int kMaxTrials = 80;

// In samples, of which the image has kSamplesAcross.
constexpr double kSamplesAcross = 500;
constexpr int kHalfBlock = 8;
constexpr int kReach = 55;
constexpr int kPeakRadius = 3;
constexpr double kGapBlur = 0.7;
constexpr int kGapMeanBox = 7;
constexpr double kMinLead = 0.05;  // of the best correlation over the next

/// The cells within the matches' hull that are far from any. None if they are few.
cv::Mat1b gapCells(cv::Size size, double cell, const std::vector<Match>& matches, Frame Match::*side) {
  cv::Mat1b covered(cvCeil(size.height / cell), cvCeil(size.width / cell), uchar{0});
  std::vector<cv::Point> places;
  for (const Match& match : matches)
    covered(places.emplace_back(cvFloor((match.*side).centre.x() / cell), cvFloor((match.*side).centre.y() / cell))) =
        255;
  std::vector<cv::Point> corners;
  cv::convexHull(places, corners);
  cv::Mat1b hull(covered.size(), 0);
  cv::fillConvexPoly(hull, corners, 255);
  cv::morphologyEx(covered, covered, cv::MORPH_CLOSE, cv::Mat(), {-1, -1}, kClearCells);
  const cv::Mat1b gaps = hull & ~covered;
  return cv::countNonZero(gaps) > kMinGapShare * cv::countNonZero(hull) ? gaps : cv::Mat1b();
}

Features within(const cv::Mat1b& cells, Features image) {
  cv::Mat1b mask;
  cv::resize(cells, mask, image.imageSize, 0, 0, cv::INTER_NEAREST);
  image.pixels = std::make_shared<const PreparedImage>(*image.pixels, mask);
  return image;
}

/// With its contrast evened out, so that a faint texture counts as much as the vivid edge beside it.
cv::Mat1f textureAround(const PreparedImage& image, const Frame& frame, int half) {
  constexpr double kNoise = 0.002;  // of the grey range
  const Frame grid{frame.centre - frame.axes * Eigen::Vector2d(half, half), frame.axes};
  cv::Mat1f values = render(PatchSampler(image.pyramid(), frame.axes, kGapBlur), grid, {2 * half + 1, 2 * half + 1});
  cv::Mat1f mean;
  cv::blur(values, mean, {kGapMeanBox, kGapMeanBox});
  values -= mean;
  cv::blur(cv::abs(values), mean, {kGapMeanBox, kGapMeanBox});
  return values / (mean + kNoise);
}

/// Where the block around a point agrees best, near where the nearest match would put it.
std::optional<Match> searchBlock(const PreparedImage& a, const PreparedImage& b, const Eigen::Vector2d& point,
                                 const std::vector<Match>& matches) {
  const Match& nearest = *std::min_element(matches.begin(), matches.end(), [&](const Match& p, const Match& q) {
    return (p.a.centre - point).squaredNorm() < (q.a.centre - point).squaredNorm();
  });
  const Eigen::Matrix2d pixel = SharedPixels(nearest.local).inA;
  const Frame block{point, std::max(1.0, std::sqrt(a.area() / pixel.determinant()) / kSamplesAcross) * pixel};
  const Frame area{nearest.b.centre + nearest.local * (point - nearest.a.centre), nearest.local * block.axes};
  cv::Mat1f surface;
  cv::matchTemplate(textureAround(b, area, kHalfBlock + kReach), textureAround(a, block, kHalfBlock), surface,
                    cv::TM_CCORR_NORMED);
  double best = 0;
  double next = 0;
  cv::Point peak;
  cv::minMaxLoc(surface, nullptr, &best, nullptr, &peak);
  cv::circle(surface, peak, kPeakRadius, 0, cv::FILLED);
  cv::minMaxLoc(surface, nullptr, &next);
  if (best - next < kMinLead) return std::nullopt;
  const Frame found{area.centre + area.axes * Eigen::Vector2d(peak.x - kReach, peak.y - kReach), 2 * area.axes};
  return Match{{point, 2 * block.axes}, found, nearest.local, 1, best - next, 0, MatchKind::Guided};
}

}  // namespace

void matchInGaps(const Features& a, const Features& b, MatchResult& result) {
  const double cell = std::sqrt(a.pixels->area()) / kCellsAcross;
  const cv::Mat1b gaps = gapCells(a.imageSize, cell, result.matches, &Match::a);
  const cv::Mat1b gapsOfB =
      gapCells(b.imageSize, std::sqrt(b.pixels->area()) / kCellsAcross, result.matches, &Match::b);
  if (gaps.empty() || gapsOfB.empty() || result.mirrored) return;
  std::vector<cv::Point> cells;
  cv::findNonZero(gaps, cells);
  std::vector<Match> seeds =
      parallelCollect<Match>(kMaxTrials, 1, [&](std::size_t trial, std::size_t, std::vector<Match>& found) {
        const cv::Point at = cells[trial * cells.size() / kMaxTrials];
        if (const auto seed =
                searchBlock(*a.pixels, *b.pixels, cell * Eigen::Vector2d(at.x + 0.5, at.y + 0.5), result.matches))
          found.push_back(*seed);
      });
  std::stable_sort(seeds.begin(), seeds.end(), [](const Match& p, const Match& q) { return p.score > q.score; });
  for (std::size_t i = 0; i < seeds.size(); ++i) seeds[i].region = static_cast<int>(i);

  std::vector<Match> more = verifyMatches(within(gaps, a), within(gapsOfB, b), seeds);
  const std::vector<Region> regions = summariseRegions(more);
  for (Match& match : more) match.region += static_cast<int>(result.regions.size());
  result.matches.insert(result.matches.end(), more.begin(), more.end());
  result.regions.insert(result.regions.end(), regions.begin(), regions.end());
}

}  // namespace affmatch::detail
