#include "fixed_content.hpp"

#include <opencv2/imgproc.hpp>

#include "base/numeric.hpp"
#include "geometry/point_grid.hpp"
#include "search.hpp"

namespace affmatch::detail {
namespace {

constexpr double kStillMotion = 0.8;  // pixels; the scene drags a match on dust about as far
constexpr double kMinMotion = 1.5;
constexpr double kStillRegionShare = 0.4;  // of its matches

constexpr int kWindow = 9;        // samples
constexpr double kFineSigma = 1;  // pixels
constexpr double kCoarseSigma = 4;
constexpr float kMinDeviation = 0.008F;  // of the grey range, for a window to have texture
constexpr float kSameCorrelation = 0.85F;

// Shares of the textured area that is unchanged.
constexpr double kLikelyTheScene = 0.6;
constexpr double kSurelyAnOverlay = 0.35;

constexpr double kLayeredShare = 0.3;   // of the moving matches lie among still ones, where two layers show at once
constexpr int kLayerCells = 32;         // each way
constexpr double kAgreeingShare = 0.2;  // of the sites

bool isStill(const Match& match) { return (match.a.centre - match.b.centre).norm() < kStillMotion; }

std::vector<Eigen::Vector2d> pointsOfStillRegions(const std::vector<VerifiedMatch>& matches) {
  std::map<int, double> surplus;
  for (const VerifiedMatch& one : matches)
    surplus[one.match.region] += (isStill(one.match) ? 1 : 0) - kStillRegionShare;
  std::vector<Eigen::Vector2d> points;
  for (const VerifiedMatch& one : matches) {
    if (surplus[one.match.region] > 0) points.push_back(one.match.a.centre);
  }
  return points;
}

struct Unchanged {
  cv::Mat1b mask;
  double share = 1;
};

/// Where the two images show the same texture at the same pixels.
Unchanged findUnchanged(const PreparedImage& a, const PreparedImage& b, double sigma) {
  const auto mean = [](const cv::Mat& values) {
    cv::Mat1f result;
    cv::blur(values, result, {kWindow, kWindow});
    return result;
  };
  const auto detailOf = [&](const PreparedImage& image) {
    cv::Mat1f values;
    image.pyramid().levelNear(sigma * image.structure().finestStep()).samples.convertTo(values, CV_32F, 1 / kWhite);
    return cv::Mat1f(values - mean(values));
  };
  const cv::Mat1f p = detailOf(a), q = detailOf(b);
  const cv::Mat1f pp = mean(p.mul(p)), qq = mean(q.mul(q)), pq = mean(p.mul(q));
  const cv::Mat1b textured = cv::max(pp, qq) > square(kMinDeviation);
  const cv::Mat1b same = textured & (pq.mul(cv::abs(pq)) > square(kSameCorrelation) * pp.mul(qq));
  Unchanged unchanged{{}, cv::countNonZero(same) / std::max(1.0, static_cast<double>(cv::countNonZero(textured)))};
  cv::resize(same, unchanged.mask, a.size(), 0, 0, cv::INTER_NEAREST);
  return unchanged;
}

Features hidden(Features features, const cv::Mat1b& unwanted) {
  features.pixels = std::make_shared<const PreparedImage>(without(features.pixels->image(), unwanted));
  return features;
}

bool isLayered(const PairState& moving, const std::vector<Eigen::Vector2d>& still) {
  const GridLayout layout(extentOf(moving.a), square(kLayerCells));
  std::vector<bool> held(layout.cells());
  for (const Eigen::Vector2d& point : still) held[layout.cell(point)] = true;
  const auto among = std::count_if(moving.matches.begin(), moving.matches.end(), [&](const VerifiedMatch& one) {
    return held[layout.cell(one.match.a.centre)] && held[layout.cell(one.match.b.centre)];
  });
  return static_cast<double>(among) > kLayeredShare * static_cast<double>(moving.matches.size());
}

/// A fixed camera by day and by night: the grey values have changed, but the edges have stayed.
bool restStaysToo(const PairState& rest) {
  PairState trial(rest.a, rest.b, rest.options, rest.timer);
  searchAround(trial, Eigen::Matrix3d::Identity());
  const Winners& winners = trial.structure;
  return trial.isAmple() ||
         static_cast<double>(winners.matches.size()) > kAgreeingShare * static_cast<double>(winners.sites);
}

/// Nothing is looked for unless a region is still.
Unchanged unchangedIn(const PairState& pair) {
  const bool comparable = pair.selection.firstWitness() == Witness::Grey && pair.a.imageSize == pair.b.imageSize;
  if (!comparable || pointsOfStillRegions(pair.matches).empty()) return {};
  Unchanged unchanged = findUnchanged(*pair.a.pixels, *pair.b.pixels, kFineSigma);
  // A scene that stays does so at every scale. A sensor's pattern shows only at the finest, and
  // noise and compression spoil only that.
  const double coarseShare = findUnchanged(*pair.a.pixels, *pair.b.pixels, kCoarseSigma).share;
  if (coarseShare < unchanged.share / 2 || coarseShare > kLikelyTheScene) unchanged.share = coarseShare;
  return unchanged;
}

}  // namespace

bool mayHaveFixedContent(const PairState& pair) { return unchangedIn(pair).share <= kLikelyTheScene; }

std::unique_ptr<PairState> lookPastFixedContent(std::unique_ptr<PairState> pair) {
  const Unchanged unchanged = unchangedIn(*pair);
  const std::vector<Eigen::Vector2d> still = pointsOfStillRegions(pair->matches);
  if (unchanged.share > kLikelyTheScene) return pair;

  auto rest = std::make_unique<PairState>(hidden(pair->a, unchanged.mask), hidden(pair->b, unchanged.mask),
                                          pair->options, pair->timer);
  rest->minMotion = kMinMotion;
  search(*rest);
  if (rest->isTrusted()) {
    // Without a model there is nothing to decide: things that lie side by side may each move as they like.
    return pair->options.model != Model::None || isLayered(*rest, still) ? std::move(rest) : std::move(pair);
  }
  if (restStaysToo(*rest)) return pair;
  if (unchanged.share < kSurelyAnOverlay) {
    if (!rest->matches.empty()) return rest;
    pair->refuse({WarningKind::Overlay,
                  "The images share only what is fixed to the camera or the screen, such as a logo, a menu or dust. "
                  "The rest differs."});
  } else {
    pair->warnings.push_back({WarningKind::Overlay,
                              "What matches lies at the same pixels of both images, and much of the rest differs. If "
                              "it is a logo, a menu or dust, mask it."});
  }
  return pair;
}

}  // namespace affmatch::detail
