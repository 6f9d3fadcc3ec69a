// Which motion is the result. The rule: the one that spans the most image area.
#include <opencv2/imgproc.hpp>

#include "base/numeric.hpp"
#include "base/opencv_versions.hpp"
#include "geometry/point_grid.hpp"
#include "hypotheses/agreement.hpp"
#include "selection/selection.hpp"
#include "stopping.hpp"

namespace affmatch::detail {
namespace {

/// Shares of the texture that agree under an axis-aligned motion.
namespace agreeing {
constexpr double kLikelyTheScene = 0.6;
constexpr double kLikelyAnOverlay = 0.35;
}  // namespace agreeing

constexpr double kComparableArea = 0.5;  // of the result's, for another motion to be warned of

/// The ratios of evidence from which a mirror image is the better result, and the only one. A symmetric scene matches
/// both ways, and is then taken as it is.
constexpr double kLeadOfMirror = 1.15;
constexpr double kClearLeadOfMirror = 4;

const AxisAlignedMotion* axisAlignedOf(const Contender& contender) {
  return contender.hypothesis.axisAligned ? &*contender.hypothesis.axisAligned : nullptr;
}

bool isStatic(const Contender& contender) {
  return axisAlignedOf(contender) != nullptr && axisAlignedOf(contender)->still;
}

const std::vector<VerifiedMatch>& matchesIn(const Contender& contender) {
  return contender.hypothesis.regionSet.matches;
}

/// The share of the images that its matches span. An axis-aligned motion spans no more than agrees under it.
double areaShareOf(const Pair& pair, const Contender& contender) {
  const auto shareOf = [&](const Features& image, Frame Match::*side) {
    const std::vector<Eigen::Vector2d> hull = outlineOf(matchesOf(matchesIn(contender)), side);
    double area = 0;
    for (std::size_t i = 0; i < hull.size(); ++i) area += perpendicular(hull[i]).dot(hull[(i + 1) % hull.size()]) / 2;
    return std::abs(area) / areaOf(extentOf(image));
  };
  const double share = std::max(shareOf(pair.a, &Match::a), shareOf(pair.b, &Match::b));
  return axisAlignedOf(contender) != nullptr ? std::min(share, axisAlignedOf(contender)->agreement) : share;
}

/// Whether no more than `share` of the texture agrees under the axis-aligned motion, and the edges of the rest do not
/// either.
bool disagreesBeside(const Pair& pair, const AxisAlignedMotion& axisAligned, double share) {
  return axisAligned.agreement <= share &&
         !edgesAgree(axisAligned.matrix, *pair.a.pixels, *pair.b.pixels, axisAligned.explained);
}

/// An axis-aligned motion that explains little, or a static one through which a moving scene shows.
bool isOverlay(const Pair& pair, const Contender& contender, const Contenders& all) {
  const AxisAlignedMotion* const axisAligned = axisAlignedOf(contender);
  if (axisAligned == nullptr || axisAligned->agreement > agreeing::kLikelyAnOverlay) return false;
  const auto showsThrough = [&](const Contender& other) {
    const bool agrees = axisAlignedOf(other) != nullptr && axisAlignedOf(other)->agreement > agreeing::kLikelyTheScene;
    return other.pass == SearchPass::Rest && isStrong(pair, other.hypothesis.regionSet) && agrees;
  };
  return (axisAligned->still && std::any_of(all.begin(), all.end(), showsThrough)) ||
         disagreesBeside(pair, *axisAligned, agreeing::kLikelyAnOverlay);
}

/// Keeps the contenders of the mirror image or the others. Returns the former's lead, if they had to go all the same.
double settleMirror(const Pair& pair, Contenders& contenders, Contenders& others) {
  const auto firstMirrored = std::find_if(contenders.begin(), contenders.end(),
                                          [](const Contender& c) { return c.pass == SearchPass::Mirror; });
  if (firstMirrored == contenders.end()) return 0;
  const RegionSet& mirrored = firstMirrored->hypothesis.regionSet;
  double unmirrored = 1;
  for (auto c = contenders.begin(); c != firstMirrored; ++c)
    unmirrored = std::max(unmirrored, evidenceOf(pair, c->hypothesis.regionSet));
  const double lead = evidenceOf(pair, mirrored) / unmirrored;
  if (pair.options.mirror && lead > kLeadOfMirror) {
    contenders.erase(contenders.begin(), firstMirrored);
    return 0;
  }
  const bool counts = lead > kLeadOfMirror && isStrong(pair, mirrored);
  if (counts) others.push_back(*firstMirrored);
  contenders.erase(firstMirrored, contenders.end());
  return counts ? lead : 0;
}

/// Whether `other` adds nothing to the result but matches.
bool belongsTo(const Pair& pair, const Contender& answer, const Contender& other) {
  if (pair.model() != Model::None)
    return areInliers(constraintsOf(pair.options, answer.hypothesis.fit).model, matchesIn(other));
  if (isStatic(answer) == isStatic(other)) return true;
  // Things that lie side by side may each move as they like.
  return pair.options.motion == Motion::Any;
}

void join(const Contender& other, Contender& answer) {
  std::vector<VerifiedMatch>& matches = answer.hypothesis.regionSet.matches;
  int offset = 0;
  for (const VerifiedMatch& one : matches) offset = std::max(offset, one.match.region + 1);
  for (const VerifiedMatch& one : matchesIn(other)) matches.emplace_back(one).match.region += offset;
  answer.pass = std::min(answer.pass, other.pass);
  answer.hypothesis.axisAligned.reset();
}

Warning otherMotionWarning(const Contender& answer, const Contender& other) {
  const char* const advice = isStatic(other)    ? "If the part that stays is meant, ask for the still motion."
                             : isStatic(answer) ? "If it is the one meant, ask for the moving part."
                                                : "If it is the one meant, mask the rest.";
  return {WarningKind::OtherMotion,
          cv::format("Another part, of %zu matches, moves differently. %s", matchesIn(other).size(), advice)};
}

/// For a result that is an axis-aligned motion, and has no rival: whether it is all that the images share.
void warnOfOverlay(const Pair& pair, const AxisAlignedMotion& axisAligned, Selection& selection) {
  const double least = axisAligned.still ? agreeing::kLikelyTheScene : agreeing::kLikelyAnOverlay;
  if (pair.options.motion != Motion::Any || !disagreesBeside(pair, axisAligned, least)) return;
  selection.warnings.push_back(
      {WarningKind::Overlay,
       cv::format("Only %.0f%% of the texture agrees, and that part is an exact copy, as a logo, a menu or dust would "
                  "be. If it is the part that is meant, ask for the %s motion; if not, mask it.",
                  100 * axisAligned.agreement, axisAligned.still ? "still" : "moving")});
  if (axisAligned.agreement > agreeing::kLikelyAnOverlay || !selection.answer) return;
  selection.others.insert(selection.others.begin(), *selection.answer);
  selection.answer.reset();
}

}  // namespace

std::vector<Eigen::Vector2d> outlineOf(const std::vector<Match>& matches, Frame Match::*side) {
  std::vector<cv::Point2f> points, hull;
  points.reserve(matches.size());
  for (const Match& match : matches) points.emplace_back((match.*side).centre.x(), (match.*side).centre.y());
  if (!points.empty()) cv::convexHull(points, hull);
  std::vector<Eigen::Vector2d> outline;
  outline.reserve(hull.size());
  for (const cv::Point2f& corner : hull) outline.emplace_back(corner.x, corner.y);
  return outline;
}

std::optional<RestToSearch> restToSearch(const Pair& pair, const Contenders& contenders) {
  for (const Contender& fixed : contenders) {
    const AxisAlignedMotion* const axisAligned = axisAlignedOf(fixed);
    if (axisAligned == nullptr || axisAligned->explained.empty() || axisAligned->agreement > kAllAgrees) continue;
    const bool mayBeOverlay =
        axisAligned->agreement <= (axisAligned->still ? agreeing::kLikelyTheScene : agreeing::kLikelyAnOverlay);
    if (pair.options.motion == Motion::Still) continue;
    const bool asked = pair.options.motion == Motion::Moving || isEpipolar(pair.model());
    if (mayBeOverlay || (axisAligned->still && asked)) return {{*axisAligned, true}};
  }
  return std::nullopt;
}

Selection selectHypothesis(const Pair& pair, Contenders contenders) {
  Selection selection;
  selection.mirrorLead = settleMirror(pair, contenders, selection.others);
  if (selection.mirrorLead > kClearLeadOfMirror) {
    selection.warnings = {{WarningKind::Mirrored,
                           "One image seems to be a mirror image of the other. Allow that with the mirror option."}};
    return selection;
  }
  const Motion motion = pair.options.motion;
  // What is asked for, then what could fix the model, then what has strong evidence, then the larger.
  const auto rankOf = [&](const Contender& c) {
    const bool unwanted = motion != Motion::Any && isStatic(c) != (motion == Motion::Still);
    const bool overlay = isOverlay(pair, c, contenders);
    const bool strong = isStrong(pair, c.hypothesis.regionSet);
    const bool leads = &c == contenders.data() || c.pass == SearchPass::Rest;
    return std::tuple(!unwanted, !overlay, strong || leads, strong && !(isStatic(c) && isEpipolar(pair.model())),
                      areaShareOf(pair, c));
  };
  std::vector<decltype(rankOf(contenders[0]))> ranks;
  std::transform(contenders.begin(), contenders.end(), std::back_inserter(ranks), rankOf);
  const auto best = static_cast<std::size_t>(std::max_element(ranks.begin(), ranks.end()) - ranks.begin());
  if (contenders.empty()) return selection;
  if (!std::get<0>(ranks[best])) {
    selection.others = contenders;
    selection.warnings = {
        {WarningKind::OtherMotion, motion == Motion::Still ? "No part is still." : "Only a still part matches."}};
    return selection;
  }
  Contender answer = contenders[best];
  for (std::size_t i = 0; i < contenders.size(); ++i) {
    const Contender& other = contenders[i];
    if (i == best) continue;
    const auto holds = [&](const Contender& c) { return belongsTo(pair, c, other); };
    if (holds(contenders[best]) && isStatic(other) != isStatic(contenders[best])) join(other, answer);
    if (holds(contenders[best]) || std::any_of(selection.others.begin(), selection.others.end(), holds)) continue;
    selection.others.push_back(other);
    const bool comparable = std::get<1>(ranks[i]) && std::get<3>(ranks[i]) &&
                            (isStatic(answer) || std::get<4>(ranks[i]) > kComparableArea * std::get<4>(ranks[best]));
    if (comparable && std::get<0>(ranks[i]) && selection.warnings.empty())
      selection.warnings = {otherMotionWarning(answer, other)};
  }
  selection.answer = answer;
  if (axisAlignedOf(answer) != nullptr && selection.warnings.empty())
    warnOfOverlay(pair, *axisAlignedOf(answer), selection);
  return selection;
}

}  // namespace affmatch::detail
