// All hypotheses, of every pass, get a score on one scale: the image area that they span, weighted by their
// significance and by their prior.
#include "ranking.hpp"

#include <opencv2/imgproc.hpp>

#include "base/numeric.hpp"
#include "base/opencv_versions.hpp"

namespace affmatch::detail {
namespace {

constexpr double kComparableScore = 0.5;  // of the best's, from which another motion is warned of
/// Whether mostly the orientation verifier has confirmed it. That is the weaker evidence where grey values match too.
bool restsOnStructure(const Hypothesis& hypothesis) {
  const Regions& regions = hypothesis.regionSet.regions;
  return 2 * countMatchesIf(regions, isOnStructure) > static_cast<double>(matchCount(regions));
}

/// The share of the images that its matches span. An axis-aligned motion spans no more than agrees under it.
double areaShareOf(const Pair& pair, const Hypothesis& hypothesis) {
  const std::vector<Match> matches = matchesOf(hypothesis.regionSet.regions);
  const auto shareOf = [&](const Features& image, Frame Match::*side) {
    const std::vector<Eigen::Vector2d> hull = outlineOf(matches, side);
    double area = 0;
    for (std::size_t i = 0; i < hull.size(); ++i) area += perpendicular(hull[i]).dot(hull[(i + 1) % hull.size()]) / 2;
    return std::abs(area) / areaOf(extentOf(image));
  };
  const double share = std::max(shareOf(pair.a, &Match::a), shareOf(pair.b, &Match::b));
  return hypothesis.axisAligned ? std::min(share, hypothesis.axisAligned->agreement) : share;
}

double scoreOf(const Pair& pair, const Hypothesis& hypothesis) {
  // Below 1 the hypothesis may be chance. Above, more evidence mostly means finer texture, and counts for little.
  const double significance = significanceOf(pair, hypothesis.regionSet);
  return hypothesis.prior * areaShareOf(pair, hypothesis) *
         std::min(square(significance), std::sqrt(std::sqrt(significance)));
}

bool hasWantedMotion(const Pair& pair, const Hypothesis& hypothesis) {
  return pair.options.motion == Motion::Any || hypothesis.isStatic() == (pair.options.motion == Motion::Still);
}

/// Whether `other` adds nothing to `best` but matches.
bool belongsTo(const Pair& pair, const Hypothesis& best, const Hypothesis& other) {
  if (pair.model() != Model::None)
    return best.fit && fitsModel(constraintOf(pair.options, best.fit), other.regionSet.regions);
  // Without a model, things that lie side by side may each move as they like.
  return hasWantedMotion(pair, other) && (other.pass == best.pass || !other.overlay);
}

void join(const Hypothesis& other, Hypothesis& best) {
  Regions& regions = best.regionSet.regions;
  regions.insert(regions.end(), other.regionSet.regions.begin(), other.regionSet.regions.end());
  best.pass = std::min(best.pass, other.pass);
  best.axisAligned.reset();
}

/// The first of the hypotheses, which are in the order of their scores, with those that belong to it.
Selection selectFirst(const Pair& pair, const Hypotheses& ranked) {
  Selection selection;
  Hypothesis best = ranked[0];
  for (auto other = ranked.begin() + 1; other != ranked.end(); ++other) {
    const auto holds = [&](const Hypothesis& owner) { return belongsTo(pair, owner, *other); };
    if (holds(ranked[0]) && other->isStatic() != ranked[0].isStatic()) join(*other, best);
    if (holds(ranked[0]) || std::any_of(selection.others.begin(), selection.others.end(), holds)) continue;
    selection.others.push_back(*other);
    const bool comparable = scoreOf(pair, *other) > kComparableScore * scoreOf(pair, ranked[0]) ||
                            (best.isStatic() && !other->overlay) ||
                            (restsOnStructure(best) && !restsOnStructure(*other));
    // Dust leaves a scene little evidence, so under a possible overlay any motion is worth a warning.
    const bool credible =
        significanceOf(pair, other->regionSet) >= 1 || (best.axisAligned && best.axisAligned->mayBeOverlay());
    if (comparable && credible && hasWantedMotion(pair, *other) && selection.warnings.empty())
      selection.warnings = {otherMotionWarning(best, *other)};
  }
  selection.best = std::move(best);
  return selection;
}

}  // namespace

Warning otherMotionWarning(const Hypothesis& best, const Hypothesis& other) {
  const char* const advice = other.isStatic()  ? "If you mean the static part, set the motion option to still."
                             : best.isStatic() ? "If you mean that part, set the motion option to moving."
                             : best.fromPoints ? "It is the first alternative."
                                               : "If you mean that part, mask the rest.";
  return {WarningKind::OtherMotion, cv::format("Another part, with %zu matches, moves differently. %s",
                                               matchCount(other.regionSet.regions), advice)};
}

std::vector<Eigen::Vector2d> outlineOf(const std::vector<Match>& matches, Frame Match::*side) {
  std::vector<cv::Point2f> points;
  points.reserve(matches.size());
  for (const Match& match : matches) {
    const Eigen::Vector2d offset = (match.*side).centre - (matches[0].*side).centre;  // floats blur map coordinates
    points.emplace_back(offset.x(), offset.y());
  }
  std::vector<int> hull;
  if (!points.empty()) cv::convexHull(points, hull);
  std::vector<Eigen::Vector2d> outline;
  outline.reserve(hull.size());
  for (const int corner : hull) outline.push_back((matches[corner].*side).centre);
  return outline;
}

Selection selectByScore(const Pair& pair, const Hypotheses& hypotheses) {
  std::vector<std::tuple<bool, double, std::size_t>> keys;
  keys.reserve(hypotheses.size());
  for (const Hypothesis& one : hypotheses)
    keys.emplace_back(!hasWantedMotion(pair, one), -scoreOf(pair, one), keys.size());
  std::sort(keys.begin(), keys.end());
  Hypotheses ranked;
  for (const auto& [unwanted, score, index] : keys) ranked.push_back(hypotheses[index]);
  if (!ranked.empty() && !hasWantedMotion(pair, ranked[0])) {
    const bool wantsStatic = pair.options.motion == Motion::Still;
    return {std::nullopt,
            ranked,
            {{WarningKind::OtherMotion, wantsStatic ? "No part is static." : "Only a static part matches."}}};
  }
  return ranked.empty() ? Selection() : selectFirst(pair, ranked);
}

}  // namespace affmatch::detail
