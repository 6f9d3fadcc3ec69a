// Which motion is the answer. The rule: the one that spans the most ground, where a still part counts for half.
#include <opencv2/imgproc.hpp>

#include "base/numeric.hpp"
#include "base/opencv_versions.hpp"
#include "explanations/agreement.hpp"
#include "geometry/point_grid.hpp"
#include "standing.hpp"
#include "verdict/verdict.hpp"

namespace affmatch::detail {
namespace {

/// Shares of the texture that agree under a reframing.
namespace agreeing {
constexpr double kLikelyTheScene = 0.6;
constexpr double kLikelyAnOverlay = 0.35;
}  // namespace agreeing

constexpr double kStillWeight = 0.5;
constexpr double kComparableGround = 0.5;  // of the answer's, for another motion to be warned of
constexpr double kLayeredShare = 0.3;      // of the moving matches lie among still ones, where two layers show at once
constexpr int kLayerCells = 32;            // each way

/// The ratios of evidence from which a mirror image is the better answer, and the only one. A symmetric scene matches
/// both ways, and is then taken as it is.
constexpr double kLeadOfMirror = 1.15;
constexpr double kClearLeadOfMirror = 4;

const Reframing* reframingOf(const Contender& contender) {
  return contender.explanation.reframing ? &*contender.explanation.reframing : nullptr;
}

bool isStill(const Contender& contender) { return reframingOf(contender) != nullptr && reframingOf(contender)->still; }

const std::vector<VerifiedMatch>& matchesIn(const Contender& contender) {
  return contender.explanation.findings.matches;
}

/// The share of the images that its matches span. A reframing spans no more than agrees under it.
double groundOf(const Pair& pair, const Contender& contender) {
  const auto shareOf = [&](const Features& image, Frame Match::*side) {
    const std::vector<Eigen::Vector2d> hull = outlineOf(matchesOf(matchesIn(contender)), side);
    double area = 0;
    for (std::size_t i = 0; i < hull.size(); ++i) area += perpendicular(hull[i]).dot(hull[(i + 1) % hull.size()]) / 2;
    return std::abs(area) / areaOf(extentOf(image));
  };
  const double share = std::max(shareOf(pair.a, &Match::a), shareOf(pair.b, &Match::b));
  return reframingOf(contender) != nullptr ? std::min(share, reframingOf(contender)->agreement) : share;
}

/// Whether no more than `share` of the texture agrees under the reframing, and the edges of the rest do not either.
bool disagreesBeside(const Pair& pair, const Reframing& reframing, double share) {
  return reframing.agreement <= share &&
         !edgesAgree(reframing.matrix, *pair.a.pixels, *pair.b.pixels, reframing.explained);
}

bool isLayered(const Pair& pair, const Contender& moving, const Contender& still) {
  const GridLayout layout(extentOf(pair.a), square(kLayerCells));
  std::vector<bool> held(layout.cells());
  for (const VerifiedMatch& one : matchesIn(still)) held[layout.cell(one.match.a.centre)] = true;
  const std::vector<VerifiedMatch>& matches = matchesIn(moving);
  const auto among = std::count_if(matches.begin(), matches.end(),
                                   [&](const VerifiedMatch& one) { return held[layout.cell(one.match.a.centre)]; });
  return static_cast<double>(among) > kLayeredShare * static_cast<double>(matches.size());
}

/// A reframing that explains little, or a still one through which a moving scene shows.
bool isOverlay(const Pair& pair, const Contender& contender, const Contenders& all) {
  const Reframing* const reframing = reframingOf(contender);
  if (reframing == nullptr || reframing->agreement > agreeing::kLikelyAnOverlay) return false;
  const auto showsThrough = [&](const Contender& other) {
    const bool agrees = reframingOf(other) != nullptr && reframingOf(other)->agreement > agreeing::kLikelyTheScene;
    return other.look == Look::Rest && isStrong(pair, other.explanation.findings) &&
           (agrees || isLayered(pair, other, contender));
  };
  return (reframing->still && std::any_of(all.begin(), all.end(), showsThrough)) ||
         disagreesBeside(pair, *reframing, agreeing::kLikelyAnOverlay);
}

/// Keeps the contenders of the mirror image or the others. Returns the former's lead, if they had to go all the same.
double settleMirror(const Pair& pair, Contenders& contenders, Contenders& others) {
  const auto firstMirrored =
      std::find_if(contenders.begin(), contenders.end(), [](const Contender& c) { return c.look == Look::Mirror; });
  if (firstMirrored == contenders.end()) return 0;
  const Findings& mirrored = firstMirrored->explanation.findings;
  double unmirrored = 1;
  for (auto c = contenders.begin(); c != firstMirrored; ++c)
    unmirrored = std::max(unmirrored, evidenceOf(pair, c->explanation.findings));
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

/// Whether `other` adds nothing to the answer but matches.
bool belongsTo(const Pair& pair, const Contender& answer, const Contender& other) {
  if (pair.model() != Model::None)
    return binds(bindingOf(pair.options, answer.explanation.fit).model, matchesIn(other));
  if (isStill(answer) == isStill(other)) return true;
  // Things that lie side by side may each move as they like.
  return pair.options.motion == Motion::Any &&
         !(isStill(other) ? isLayered(pair, answer, other) : isLayered(pair, other, answer));
}

void join(const Contender& other, Contender& answer) {
  std::vector<VerifiedMatch>& matches = answer.explanation.findings.matches;
  int offset = 0;
  for (const VerifiedMatch& one : matches) offset = std::max(offset, one.match.region + 1);
  for (const VerifiedMatch& one : matchesIn(other)) matches.emplace_back(one).match.region += offset;
  answer.look = std::min(answer.look, other.look);
  answer.explanation.reframing.reset();
}

Warning otherMotionWarning(const Contender& answer, const Contender& other) {
  const char* const advice = isStill(other)    ? "If the part that stays is meant, ask for the still motion."
                             : isStill(answer) ? "If it is the one meant, ask for the moving part."
                                               : "If it is the one meant, mask the rest.";
  return {WarningKind::OtherMotion,
          cv::format("Another part, of %zu matches, moves differently. %s", matchesIn(other).size(), advice)};
}

/// For an answer that is a reframing, and has no rival: whether it is all that the images share.
void warnOfOverlay(const Pair& pair, const Reframing& reframing, Choice& choice) {
  const double least = reframing.still ? agreeing::kLikelyTheScene : agreeing::kLikelyAnOverlay;
  if (pair.options.motion != Motion::Any || !disagreesBeside(pair, reframing, least)) return;
  choice.warnings.push_back(
      {WarningKind::Overlay,
       cv::format("Only %.0f%% of the texture agrees, and that part is an exact copy, as a logo, a menu or dust would "
                  "be. If it is the part that is meant, ask for the %s motion; if not, mask it.",
                  100 * reframing.agreement, reframing.still ? "still" : "moving")});
  if (reframing.agreement > agreeing::kLikelyAnOverlay || !choice.answer) return;
  choice.others.insert(choice.others.begin(), *choice.answer);
  choice.answer.reset();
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
    const Reframing* const reframing = reframingOf(fixed);
    if (reframing == nullptr || reframing->explained.empty() || reframing->agreement > kAllAgrees) continue;
    const bool mayBeOverlay =
        reframing->agreement <= (reframing->still ? agreeing::kLikelyTheScene : agreeing::kLikelyAnOverlay);
    const auto movesBeside = [&](const Contender& other) {
      return reframingOf(other) == nullptr && isStrong(pair, other.explanation.findings) &&
             !isLayered(pair, other, fixed);
    };
    if (std::any_of(contenders.begin(), contenders.end(), movesBeside) || pair.options.motion == Motion::Still)
      continue;
    const bool asked = pair.options.motion == Motion::Moving || isEpipolar(pair.model());
    if (mayBeOverlay || (reframing->still && (asked || pair.budget().tilts > 0)))
      return {{*reframing, mayBeOverlay || asked}};
  }
  return std::nullopt;
}

Choice choose(const Pair& pair, Contenders contenders) {
  Choice choice;
  choice.mirrorLead = settleMirror(pair, contenders, choice.others);
  if (choice.mirrorLead > kClearLeadOfMirror) {
    choice.warnings = {{WarningKind::Mirrored,
                        "One image seems to be a mirror image of the other. Allow that with the mirror option."}};
    return choice;
  }
  const Motion motion = pair.options.motion;
  // What is asked for, then what could fix the model, then what has strong evidence, then the larger.
  const auto rankOf = [&](const Contender& c) {
    const bool unwanted = motion != Motion::Any && isStill(c) != (motion == Motion::Still);
    const bool overlay = isOverlay(pair, c, contenders);
    const bool strong = isStrong(pair, c.explanation.findings);
    const bool leads = &c == contenders.data() || c.look == Look::Rest;
    return std::tuple(!unwanted, !overlay, strong || leads, strong && !(isStill(c) && isEpipolar(pair.model())),
                      groundOf(pair, c) * (isStill(c) ? kStillWeight : 1));
  };
  std::vector<decltype(rankOf(contenders[0]))> ranks;
  std::transform(contenders.begin(), contenders.end(), std::back_inserter(ranks), rankOf);
  const auto best = static_cast<std::size_t>(std::max_element(ranks.begin(), ranks.end()) - ranks.begin());
  if (contenders.empty()) return choice;
  if (!std::get<0>(ranks[best])) {
    choice.others = contenders;
    choice.warnings = {
        {WarningKind::OtherMotion, motion == Motion::Still ? "No part is still." : "Only a still part matches."}};
    return choice;
  }
  Contender answer = contenders[best];
  for (std::size_t i = 0; i < contenders.size(); ++i) {
    const Contender& other = contenders[i];
    if (i == best) continue;
    const auto holds = [&](const Contender& c) { return belongsTo(pair, c, other); };
    if (holds(contenders[best]) && isStill(other) != isStill(contenders[best])) join(other, answer);
    if (holds(contenders[best]) || std::any_of(choice.others.begin(), choice.others.end(), holds)) continue;
    choice.others.push_back(other);
    const bool comparable = std::get<1>(ranks[i]) && std::get<3>(ranks[i]) &&
                            (isStill(answer) || std::get<4>(ranks[i]) > kComparableGround * std::get<4>(ranks[best]));
    if (comparable && std::get<0>(ranks[i]) && choice.warnings.empty())
      choice.warnings = {otherMotionWarning(answer, other)};
  }
  choice.answer = answer;
  if (reframingOf(answer) != nullptr && choice.warnings.empty()) warnOfOverlay(pair, *reframingOf(answer), choice);
  return choice;
}

}  // namespace affmatch::detail
