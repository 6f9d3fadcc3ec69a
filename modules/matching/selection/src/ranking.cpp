// All hypotheses, of every pass, get a score on one scale: the image area that they span, weighted by their
// significance and by the prior of their kind.
#include <opencv2/imgproc.hpp>

#include "base/numeric.hpp"
#include "base/opencv_versions.hpp"
#include "hypotheses/agreement.hpp"
#include "pair/ablation.hpp"
#include "selection/selection.hpp"

namespace affmatch::detail {
namespace {

constexpr double kOverlayPrior = 0.02;    // lets a narrow overlap of the scene beat dust that spans the frame
constexpr double kLeadOfMirror = 1.15;    // in evidence; a symmetric scene matches both ways, and is taken as it is
constexpr double kComparableScore = 0.5;  // of the best's, from which another motion is warned of
constexpr double kClearLeadOfMirror = 4;  // in evidence, from which no unmirrored result is given
/// With less, a faint moving scene may lie behind a bold static foreground, which the first features all fall on.
constexpr double kStaticSceneAgreement = 0.8;

bool isMirrored(const Hypothesis& hypothesis) { return hypothesis.pass == SearchPass::Mirror; }

bool isSignificant(const Pair& pair, const Hypothesis& hypothesis) {
  return significanceOf(pair, hypothesis.regionSet) >= 1;
}

/// Whether mostly the orientation verifier has confirmed it. That is the weaker evidence where grey values match too.
bool isOnStructure(const Hypothesis& hypothesis) {
  const std::vector<VerifiedMatch>& matches = hypothesis.regionSet.matches;
  const auto count = std::count_if(matches.begin(), matches.end(),
                                   [](const VerifiedMatch& one) { return one.match.witness == Witness::Structure; });
  return 2 * static_cast<std::size_t>(count) > matches.size();
}

bool mayBeOverlay(const AxisAlignedMotion& motion) {
  return motion.agreement <= (motion.isStatic ? kSceneAgreement : kOverlayAgreement);
}

/// An axis-aligned motion that explains little, or a static one through which a moving scene shows.
bool isOverlay(const Pair& pair, const Hypothesis& hypothesis, const Hypotheses& all) {
  const std::optional<AxisAlignedMotion>& motion = hypothesis.axisAligned;
  if (!motion || motion->agreement > kOverlayAgreement) return false;
  const auto showsThrough = [&](const Hypothesis& other) {
    return other.pass == SearchPass::Rest && other.axisAligned && other.axisAligned->agreement > kSceneAgreement &&
           isSignificant(pair, other);
  };
  return !motion->edgesAgree || (motion->isStatic && std::any_of(all.begin(), all.end(), showsThrough));
}

/// The share of the images that its matches span. An axis-aligned motion spans no more than agrees under it.
double areaShareOf(const Pair& pair, const Hypothesis& hypothesis) {
  const std::vector<Match> matches = matchesOf(hypothesis.regionSet.matches);
  const auto shareOf = [&](const Features& image, Frame Match::*side) {
    const std::vector<Eigen::Vector2d> hull = outlineOf(matches, side);
    double area = 0;
    for (std::size_t i = 0; i < hull.size(); ++i) area += perpendicular(hull[i]).dot(hull[(i + 1) % hull.size()]) / 2;
    return std::abs(area) / areaOf(extentOf(image));
  };
  const double share = std::max(shareOf(pair.a, &Match::a), shareOf(pair.b, &Match::b));
  return hypothesis.axisAligned ? std::min(share, hypothesis.axisAligned->agreement) : share;
}

double scoreOf(const Pair& pair, const Hypothesis& hypothesis, const Hypotheses& all) {
  // A static part has no baseline, and so is of no more use to an epipolar model than an overlay.
  const bool distracts = isOverlay(pair, hypothesis, all) || (hypothesis.isStatic() && isEpipolar(pair.model()));
  const double prior = distracts && isEnabled("overlay prior") ? kOverlayPrior : 1;
  // Below 1 the hypothesis may be chance. Above, more evidence mostly means finer texture, and counts for little.
  const double significance = significanceOf(pair, hypothesis.regionSet);
  return prior * areaShareOf(pair, hypothesis) * std::min(square(significance), std::sqrt(std::sqrt(significance)));
}

bool hasWantedMotion(const Pair& pair, const Hypothesis& hypothesis) {
  return pair.options.motion == Motion::Any || hypothesis.isStatic() == (pair.options.motion == Motion::Still);
}

/// Whether `other` adds nothing to `best` but matches.
bool belongsTo(const Pair& pair, const Hypothesis& best, const Hypothesis& other, const Hypotheses& all) {
  if (pair.model() != Model::None)
    return best.fit && fitsModel(constraintOf(pair.options, best.fit), other.regionSet.matches);
  // Without a model, things that lie side by side may each move as they like.
  return hasWantedMotion(pair, other) && (other.pass == best.pass || !isOverlay(pair, other, all));
}

void join(const Hypothesis& other, Hypothesis& best) {
  std::vector<VerifiedMatch>& matches = best.regionSet.matches;
  int offset = 0;
  for (const VerifiedMatch& one : matches) offset = std::max(offset, one.match.region + 1);
  for (const VerifiedMatch& one : other.regionSet.matches) matches.emplace_back(one).match.region += offset;
  best.pass = std::min(best.pass, other.pass);
  best.axisAligned.reset();
}

/// The first of the hypotheses, which are in the order of their scores, with those that belong to it.
Selection selectFirst(const Pair& pair, const Hypotheses& ranked, const Hypotheses& all) {
  Selection selection;
  Hypothesis best = ranked[0];
  for (auto other = ranked.begin() + 1; other != ranked.end(); ++other) {
    const auto holds = [&](const Hypothesis& owner) { return belongsTo(pair, owner, *other, all); };
    if (holds(ranked[0]) && other->isStatic() != ranked[0].isStatic()) join(*other, best);
    if (holds(ranked[0]) || std::any_of(selection.others.begin(), selection.others.end(), holds)) continue;
    selection.others.push_back(*other);
    const bool comparable = scoreOf(pair, *other, all) > kComparableScore * scoreOf(pair, ranked[0], all) ||
                            (best.isStatic() && !isOverlay(pair, *other, all)) ||
                            (isOnStructure(best) && !isOnStructure(*other));
    // Dust leaves a scene little evidence, so under a possible overlay any motion is worth a warning.
    const bool credible = isSignificant(pair, *other) || (best.axisAligned && mayBeOverlay(*best.axisAligned));
    if (comparable && credible && hasWantedMotion(pair, *other) && selection.warnings.empty())
      selection.warnings = {otherMotionWarning(best, *other)};
  }
  selection.best = std::move(best);
  return selection;
}

void refuse(Selection& selection) {
  if (selection.best) selection.others.insert(selection.others.begin(), *selection.best);
  selection.best.reset();
}

void warnOfOverlay(const AxisAlignedMotion& motion, Selection& selection) {
  if (!mayBeOverlay(motion) || motion.edgesAgree) return;
  selection.warnings = {
      {WarningKind::Overlay,
       cv::format("Only %.0f%% of the texture agrees, and that part is an exact copy, as a logo, a menu or dust would "
                  "be. If you mean that part, set the motion option to %s; if not, mask it.",
                  100 * motion.agreement, motion.isStatic ? "still" : "moving")}};
  if (motion.agreement <= kOverlayAgreement) refuse(selection);
}

/// The hypothesis with the most evidence, among the mirrored ones or the others. Null if there is none.
const Hypothesis* mostEvident(const Pair& pair, const Hypotheses& hypotheses, bool mirrored) {
  const Hypothesis* best = nullptr;
  for (const Hypothesis& one : hypotheses) {
    if (isMirrored(one) == mirrored &&
        (best == nullptr || evidenceOf(pair, one.regionSet) > evidenceOf(pair, best->regionSet)))
      best = &one;
  }
  return best;
}

}  // namespace

Warning otherMotionWarning(const Hypothesis& best, const Hypothesis& other) {
  const char* const advice = other.isStatic()  ? "If you mean the static part, set the motion option to still."
                             : best.isStatic() ? "If you mean that part, set the motion option to moving."
                             : best.fromPoints ? "It is the first alternative."
                                               : "If you mean that part, mask the rest.";
  return {WarningKind::OtherMotion,
          cv::format("Another part, with %zu matches, moves differently. %s", other.regionSet.matches.size(), advice)};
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

const AxisAlignedMotion* possibleOverlay(const Pair& pair, const Hypotheses& hypotheses) {
  const bool wantsMoving = pair.options.motion == Motion::Moving || isEpipolar(pair.model());
  for (const Hypothesis& hypothesis : hypotheses) {
    const std::optional<AxisAlignedMotion>& motion = hypothesis.axisAligned;
    if (!motion || motion->explained.empty() || motion->agreement > kAllAgrees || pair.options.motion == Motion::Still)
      continue;
    if (mayBeOverlay(*motion) || (motion->isStatic && (wantsMoving || motion->agreement < kStaticSceneAgreement)))
      return &*motion;
  }
  return nullptr;
}

Selection selectHypothesis(const Pair& pair, const Hypotheses& hypotheses) {
  // An image and its mirror image explain the same area, so their evidence alone tells which is right.
  const Hypothesis *direct = mostEvident(pair, hypotheses, false), *mirror = mostEvident(pair, hypotheses, true);
  const auto evidence = [&](const Hypothesis* one) { return one != nullptr ? evidenceOf(pair, one->regionSet) : 1; };
  const double mirrorLead = mirror != nullptr ? evidence(mirror) / evidence(direct) : 0;
  const bool mirrored = mirrorLead > kLeadOfMirror && pair.options.mirror;
  const bool warnsOfMirror = mirrorLead > kLeadOfMirror && !mirrored && isSignificant(pair, *mirror);
  if (warnsOfMirror && mirrorLead > kClearLeadOfMirror)
    return {std::nullopt,
            {*mirror},
            {{WarningKind::Mirrored,
              "One image seems to be a mirror image of the other. Allow that with the mirror option."}}};

  std::vector<std::tuple<bool, double, std::size_t>> keys;
  for (std::size_t i = 0; i < hypotheses.size(); ++i) {
    if (isMirrored(hypotheses[i]) == mirrored)
      keys.emplace_back(!hasWantedMotion(pair, hypotheses[i]), -scoreOf(pair, hypotheses[i], hypotheses), i);
  }
  std::sort(keys.begin(), keys.end());
  Hypotheses ranked;
  for (const auto& [unwanted, score, index] : keys) ranked.push_back(hypotheses[index]);
  if (!ranked.empty() && !hasWantedMotion(pair, ranked[0])) {
    const bool wantsStatic = pair.options.motion == Motion::Still;
    return {std::nullopt,
            ranked,
            {{WarningKind::OtherMotion, wantsStatic ? "No part is static." : "Only a static part matches."}}};
  }
  Selection selection = ranked.empty() ? Selection() : selectFirst(pair, ranked, hypotheses);
  const std::optional<AxisAlignedMotion> motion = selection.best ? selection.best->axisAligned : std::nullopt;
  if (motion && selection.warnings.empty() && pair.options.motion == Motion::Any) warnOfOverlay(*motion, selection);
  if (warnsOfMirror) {
    selection.others.push_back(*mirror);
    selection.warnings.push_back(
        {WarningKind::Mirrored,
         "One image matches better as a mirror image. Unless the scene is symmetric, use the mirror option."});
  }
  return selection;
}

}  // namespace affmatch::detail
