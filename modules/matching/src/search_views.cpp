#include "features/descriptor_symmetries.hpp"
#include "geometry/local_affinity.hpp"
#include "search.hpp"

namespace affmatch::detail {
namespace {

bool canSimulateViews(const PairState& pair) {
  return canSearchPixels(pair) && hasOurDescriptors(pair.a) && hasOurDescriptors(pair.b);
}

template <class Detect>
void matchViews(PairState& pair, const Detect& detect) {
  const std::array<Features, 2> views = pair.timer.run("views", 0.6, detect);
  pair.timer.run("candidates", 0, [&] { return pair.pool().add(views[0], views[1]), true; });
  pair.matchCandidates();
}

void searchRound(PairState& pair, int round) {
  if (!canSimulateViews(pair) || round >= pair.limits.viewRounds || round < pair.viewRounds) return;
  pair.viewRounds = round + 1;
  matchViews(pair, [&] { return std::array{pair.a.pixels->viewFeatures(round), pair.b.pixels->viewFeatures(round)}; });
}

}  // namespace

void searchRectifiedViews(PairState& pair) {
  const std::vector<Match> leading = pair.leadingRegion();
  if (!canSimulateViews(pair) || pair.rectified || leading.empty()) return;
  pair.rectified = true;
  const Eigen::Matrix2d fitted = summariseRegions(leading)[0].affinity.linear;
  const Eigen::Matrix2d linear = isPlausible(fitted) ? fitted : leading[0].local;
  const Eigen::Matrix2d steps = SharedPixels(linear).inA;
  matchViews(pair, [&] { return detectRectified(*pair.a.pixels, steps, *pair.b.pixels, linear * steps); });
}

void searchTiltedViews(PairState& pair) { searchRound(pair, 0); }

void searchSteepViews(PairState& pair) { searchRound(pair, 1); }

}  // namespace affmatch::detail
