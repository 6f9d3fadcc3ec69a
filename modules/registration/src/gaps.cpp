#include "gaps.hpp"

#include <opencv2/imgproc.hpp>

#include "affmatch/matching/stages.hpp"
#include "base/opencv_versions.hpp"
#include "block_search.hpp"
#include "features/report_progress.hpp"
#include "matching/region_summary.hpp"
#include "threads/parallel.hpp"

namespace affmatch::detail {
namespace {

constexpr double kCellsAcross = 100;
constexpr int kClearCells = 2;         // around a match, there is no gap
constexpr double kMinGapShare = 0.04;  // of the matches' hull
constexpr std::size_t kTrials = 80;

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

}  // namespace

void matchInGaps(const Features& a, const Features& b, const MatchOptions& options, Deadline& deadline,
                 MatchResult& result) {
  const double cell = std::sqrt(a.pixels->area()) / kCellsAcross;
  const cv::Mat1b gaps = gapCells(a.imageSize, cell, result.matches, &Match::a);
  const cv::Mat1b gapsOfB =
      gapCells(b.imageSize, std::sqrt(b.pixels->area()) / kCellsAcross, result.matches, &Match::b);
  if (gaps.empty() || gapsOfB.empty() || result.mirrored) return;
  if (!deadline.allows(deadline.elapsed())) return;  // this takes up to as long as the search did
  reportProgress(options.progress, "gaps", 1);
  const Features openA = within(gaps, a), openB = within(gapsOfB, b);
  std::vector<cv::Point> cells;
  cv::findNonZero(gaps, cells);
  const std::size_t trials = std::min(cells.size(), kTrials);
  std::vector<Match> seeds =
      parallelCollect<Match>(trials, 1, [&](std::size_t trial, std::size_t, std::vector<Match>& found) {
        const cv::Point at = cells[trial * cells.size() / trials];
        const Eigen::Vector2d point = cell * Eigen::Vector2d(at.x + 0.5, at.y + 0.5);
        const std::optional<Match> seed = searchBlock(*a.pixels, *b.pixels, point, result.matches);
        if (seed && openB.pixels->contains(seed->b.centre)) found.push_back(*seed);
      });
  std::stable_sort(seeds.begin(), seeds.end(), [](const Match& p, const Match& q) { return p.score > q.score; });
  for (std::size_t i = 0; i < seeds.size(); ++i) seeds[i].region = static_cast<int>(i);

  MatchOptions unlimited = options;
  unlimited.timeLimit = 0;
  std::vector<Match> more = verifyMatches(openA, openB, seeds, unlimited);
  std::vector<Region> regions = summariseRegions(more);
  for (Region& region : regions) region.proposer = "gaps";
  for (Match& match : more) match.region += static_cast<int>(result.regions.size());
  result.matches.insert(result.matches.end(), more.begin(), more.end());
  result.regions.insert(result.regions.end(), regions.begin(), regions.end());
}

}  // namespace affmatch::detail
