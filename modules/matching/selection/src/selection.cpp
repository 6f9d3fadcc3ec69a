// What is particular to overlays and mirror images: their priors before the ranking, and their warnings after it.
#include "hypotheses/agreement.hpp"
#include "pair/ablation.hpp"
#include "ranking.hpp"

namespace affmatch::detail {
namespace {

constexpr double kOverlayPrior = 0.02;    // lets a narrow overlap of the scene beat dust that spans the frame
constexpr double kLeadOfMirror = 1.15;    // in evidence; a symmetric scene matches both ways, and is taken as it is
constexpr double kClearLeadOfMirror = 4;  // in evidence, from which no unmirrored result is given
/// With less, a faint moving scene may lie behind a bold static foreground, which the first features all fall on.
constexpr double kStaticSceneAgreement = 0.8;

bool isMirrored(const Hypothesis& hypothesis) { return hypothesis.pass == SearchPass::Mirror; }

bool isSignificant(const Pair& pair, const Hypothesis& hypothesis) {
  return significanceOf(pair, hypothesis.regionSet) >= 1;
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

/// Those of the mirror image, or the others, with their priors.
Hypotheses withPriors(const Pair& pair, const Hypotheses& all, bool mirrored) {
  Hypotheses hypotheses;
  for (const Hypothesis& one : all) {
    if (isMirrored(one) != mirrored) continue;
    Hypothesis& hypothesis = hypotheses.emplace_back(one);
    hypothesis.overlay = isOverlay(pair, one, all);
    // A static part has no baseline, and so is of no more use to an epipolar model than an overlay.
    const bool distracts = hypothesis.overlay || (one.isStatic() && isEpipolar(pair.model()));
    if (distracts && isEnabled("overlay prior")) hypothesis.prior = kOverlayPrior;
  }
  return hypotheses;
}

void warnOfOverlay(const AxisAlignedMotion& motion, Selection& selection) {
  if (!motion.mayBeOverlay() || motion.edgesAgree) return;
  selection.warnings = {
      {WarningKind::Overlay,
       cv::format("Only %.0f%% of the texture agrees, and that part is an exact copy, as a logo, a menu or dust would "
                  "be. If you mean that part, set the motion option to %s; if not, mask it.",
                  100 * motion.agreement, motion.isStatic ? "still" : "moving")}};
  if (motion.agreement > kOverlayAgreement || !selection.best) return;
  selection.others.insert(selection.others.begin(), *selection.best);
  selection.best.reset();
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

const AxisAlignedMotion* possibleOverlay(const Pair& pair, const Hypotheses& hypotheses) {
  const bool wantsMoving = pair.options.motion == Motion::Moving || isEpipolar(pair.model());
  for (const Hypothesis& hypothesis : hypotheses) {
    const std::optional<AxisAlignedMotion>& motion = hypothesis.axisAligned;
    if (!motion || motion->explained.empty() || motion->agreement > kAllAgrees || pair.options.motion == Motion::Still)
      continue;
    if (motion->mayBeOverlay() || (motion->isStatic && (wantsMoving || motion->agreement < kStaticSceneAgreement)))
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

  Selection selection = selectByScore(pair, withPriors(pair, hypotheses, mirrored));
  if (!selection.best && !selection.warnings.empty()) return selection;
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
