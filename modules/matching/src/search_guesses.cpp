// The steps whose seeds come from a map of a whole image.
#include "geometry/local_affinity.hpp"
#include "imaging/global_search.hpp"
#include "lock_on.hpp"
#include "search.hpp"

namespace affmatch::detail {
namespace {

constexpr std::array<double, 3> kGuessSides{60, 120, 240};  // samples across the common part, from coarse to fine
constexpr int kCloseSeeds = 8;                              // each way
constexpr double kCloseSeedScale = 0.03;                    // of the image's side
constexpr double kTemplateAreaShare = 0.06;                 // of the other image's
constexpr std::size_t kTemplatePlaces = 8;
constexpr int kTemplateSeeds = 4;            // each way
constexpr double kTemplateSeedScale = 0.08;  // of its side

/// From one frame of a video to the next, the guess is so close that patches align from it.
void searchCloseTo(PairState& pair, const Eigen::Matrix3d& homography) {
  const PreparedImage &a = *pair.a.pixels, &b = *pair.b.pixels;
  const Eigen::Vector2d cell = Eigen::Vector2d(a.size().width, a.size().height) / kCloseSeeds;
  const double scale = kCloseSeedScale * std::sqrt(std::min(a.area(), b.area()));
  pair.judge(Witness::Grey, seedsOn({{0, 0}, cell, {kCloseSeeds, kCloseSeeds}}, a, b, homography, scale));
}

}  // namespace

void searchAround(PairState& pair, const Eigen::Matrix3d& homography) {
  const std::vector<Match> seeds = pair.timer.run("guess", kDetectionShare, [&] {
    Lock lock{homography};
    for (const double side : kGuessSides) {
      // Where a finer level agrees with nothing, the scene has depth or the coarser was the last to show anything.
      const Lock finer = lockOn(*pair.a.pixels, *pair.b.pixels, lock.homography, side);
      if (finer.score > kMinLockScore) lock = finer;
    }
    return lock.seeds;
  });
  pair.judge(Witness::Grey, seeds);
  if (!pair.isAmple()) pair.judge(Witness::Structure, seeds);
}

void searchFromGuess(PairState& pair) {
  if (!pair.options.guess || pair.selection.firstWitness() != Witness::Grey) return;
  if (pair.options.preset == Preset::Realtime) searchCloseTo(pair, *pair.options.guess);
  if (!pair.isAmple()) searchAround(pair, *pair.options.guess);
}

void searchTemplate(PairState& pair) {
  if (!canSearchPixels(pair)) return;
  const bool inB = pair.a.pixels->area() < pair.b.pixels->area();
  const PreparedImage &small = inB ? *pair.a.pixels : *pair.b.pixels, &large = inB ? *pair.b.pixels : *pair.a.pixels;
  if (small.area() > kTemplateAreaShare * large.area()) return;
  std::vector<Match> seeds;
  const auto places =
      pair.timer.run("template", 0.6, [&] { return likelyPlaces(small.pyramid(), large.pyramid(), kTemplatePlaces); });
  for (const Affinity& place : places) {
    if (!isPlausible(place.linear)) continue;
    const Eigen::Array2d cell = Eigen::Array2d(small.size().width - 1, small.size().height - 1) / (kTemplateSeeds + 1);
    const double scale = kTemplateSeedScale * std::sqrt(small.area() / SharedPixels(place.linear).inA.determinant());
    std::vector<Match> region;
    for (int y = 1; y <= kTemplateSeeds; ++y) {
      for (int x = 1; x <= kTemplateSeeds; ++x) {
        const Match seed = seedAt(cell * Eigen::Array2d(x, y), place, scale);
        region.push_back(inB ? seed : reversed(seed));
      }
    }
    appendRegions(region, seeds);
  }
  pair.judge(Witness::Grey, seeds);
}

}  // namespace affmatch::detail
