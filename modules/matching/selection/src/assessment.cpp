// How far a finished result can be trusted, and what to tell the user.
#include "base/numeric.hpp"
#include "confidence.hpp"
#include "hypotheses/agreement.hpp"
#include "stopping.hpp"

namespace affmatch::detail {
namespace {

constexpr std::size_t kFewFeatures = 12;
constexpr double kTrustedConfidence = 0.9;    // a result with less comes with a warning
constexpr double kUndecidedConfidence = 0.5;  // at most, where either of two results may be meant
// A result with less is not given. The fit of the confidence must see those too, or it forgets what is false.
constexpr double kLeastConfidence = AFFMATCH_WEAK_ANSWERS ? 0 : 0.2;

constexpr double kSafeMargin = 2;         // times the least evidence with which a surface is reported
constexpr double kAlikeAgreement = 0.75;  // of the texture

/// From these on, a model comes with a warning.
constexpr double kMaxPoseUncertainty = 5;  // degrees
constexpr double kMaxUncertainty = 4;      // shared pixels
constexpr double kMaxOffCentre = 0.2;      // of the principal point, as a share of the image's width or height
constexpr double kMaxResidualRatio = 2.5;

/// A model is false from so many times those errors on.
constexpr double kFalseFactor = 4;

/// Regions that are barely conclusive tie by chance, and are no sign of a pattern.
bool isBeyondChance(const RegionSet& regionSet) {
  return std::max(regionSet.first.bestEvidence, regionSet.structure.bestEvidence) > 3 * kConclusiveEvidence;
}

/// Its uncertainty, in units of that from which it is warned of.
double relativeUncertaintyOf(const FittedModel& model) {
  if (!model.pose) return model.uncertainty / kMaxUncertainty;
  return std::max(model.pose->rotationUncertainty, model.pose->translationUncertainty) / kMaxPoseUncertainty;
}

std::optional<Warning> modelWarning(const FittedModel& model) {
  if (model.configuration == Configuration::Panoramic) {
    return Warning{
        WarningKind::Panoramic,
        "The camera turned on the spot, so there is a rotation but no baseline. Move the camera, or fit a homography."};
  }
  const bool planar = model.configuration == Configuration::Planar;
  if (model.pose) {
    const double degrees = std::max(model.pose->rotationUncertainty, model.pose->translationUncertainty);
    if (degrees <= kMaxPoseUncertainty) return std::nullopt;
    if (planar)
      return Warning{WarningKind::Planar, cv::format("The matches lie on one plane, and the pose may be %.0f degrees "
                                                     "off. Include something before or behind it.",
                                                     degrees)};
    return Warning{
        WarningKind::UncertainModel,
        cv::format("The pose may be %.0f degrees off. Take views that share more, or have a longer baseline.",
                   degrees)};
  }
  if (planar && model.kind == Model::Fundamental) {
    return Warning{WarningKind::Planar,
                   "The matches lie on one plane, or the camera only turned, so the fundamental matrix is arbitrary. "
                   "Fit a homography, or give the intrinsics."};
  }
  if (model.uncertainty <= kMaxUncertainty) return std::nullopt;
  return Warning{WarningKind::UncertainModel, cv::format("The matches lie in too small a part, or are too loose, to "
                                                         "fix the model: away from them it may be %.0f pixels off.",
                                                         model.uncertainty)};
}

std::optional<Warning> cameraWarning(const Pair& pair, const RobustFit& fit) {
  if (!fit.model.pose) return std::nullopt;
  const CameraPair cameras = camerasOf(pair.options);
  for (const auto& [camera, size] : {std::pair(cameras.a, pair.a.imageSize), std::pair(cameras.b, pair.b.imageSize)}) {
    const Eigen::Array2d point = camera.matrix.topRightCorner<2, 1>();
    if (size.empty() || (point / Eigen::Array2d(size.width, size.height) - 0.5).abs().maxCoeff() < kMaxOffCentre)
      continue;
    return Warning{
        WarningKind::DoubtfulCamera,
        cv::format("The principal point (%.0f, %.0f) is far from the middle of a %dx%d image. Unless the image "
                   "is a crop, the intrinsics are for another size, and the pose is wrong.",
                   point.x(), point.y(), size.width, size.height)};
  }
  if (fit.residualRatio < kMaxResidualRatio) return std::nullopt;
  return Warning{WarningKind::DoubtfulCamera,
                 cv::format("The matches fit %.1f times better without the intrinsics. Check that they belong to these "
                            "images, at this size and zoom.",
                            fit.residualRatio)};
}

/// Another result that no measure of this one's matches can rule out.
std::optional<Warning> ambiguityWarning(const Selection& selection, const RegionSet& regionSet) {
  if (selection.mirrorLead > 0) {
    return Warning{WarningKind::Mirrored,
                   "One image matches better as a mirror image. Unless the scene is symmetric, use the mirror option."};
  }
  if (!isTied(regionSet)) return std::nullopt;
  return Warning{WarningKind::Ambiguous,
                 "A pattern repeats, and another answer fits about as well. Check this one, or give a guess."};
}

/// An epipolar model rests on what lies off the main plane, however much lies on it.
double shortfallOffPlane(const Hypothesis& answer) {
  constexpr double kOffPlaneError = 3;  // shared pixels
  constexpr double kSafeLead = 10;
  if (!answer.fit || !answer.fit->plane || !isEpipolar(answer.fit->model.kind)) return 0;
  const Constraint plane{Model::Homography, *answer.fit->plane, kOffPlaneError};
  std::map<int, double> sizes;
  for (const VerifiedMatch& one : answer.regionSet.matches) ++sizes[one.match.region];
  double off = 1;
  for (const VerifiedMatch& one : answer.regionSet.matches)
    off += plane.isInlier(one.match) ? 0 : std::max(0.0, one.record.evidence) / sizes[one.match.region];
  return std::log1p(kSafeLead * (1 + answer.regionSet.repetitionEvidence) / off);
}

Cues cuesOf(const Pair& pair, const Selection& selection, const RegionSet& regionSet,
            const std::optional<FittedModel>& model) {
  const RegionRecord total = totalOf(regionSet.matches);
  const auto onStructure =
      std::count_if(regionSet.matches.begin(), regionSet.matches.end(),
                    [](const VerifiedMatch& one) { return one.match.witness == Witness::Structure; });
  Cues cues;
  cues[Cue::Evidence] = std::log1p(evidenceOf(pair, regionSet));
  cues[Cue::Repetition] = square(std::log1p(regionSet.repetitionEvidence));
  cues[Cue::Rival] = decidingWinners(regionSet).rivalShare;
  cues[Cue::Contradicted] = total.contradictions / (1 + total.patches + total.contradictions);
  cues[Cue::InlierRatio] = selection.answer ? selection.answer->hypothesis.inlierRatio : 1;
  cues[Cue::OnStructure] = static_cast<double>(onStructure) / static_cast<double>(regionSet.matches.size());
  cues[Cue::RepeatedEdges] = cues[Cue::OnStructure] * cues[Cue::Repetition];
  cues[Cue::NonPlanar] = isEpipolar(pair.model()) ? 1 : 0;
  if (!model) return cues;
  cues[Cue::Uncertainty] = std::log1p(relativeUncertaintyOf(*model));
  cues[Cue::Degenerate] = isEpipolar(model->kind) && model->configuration != Configuration::General ? 1 : 0;
  return cues;
}

}  // namespace

Assessment assess(const Pair& pair, const Selection& selection, const Hypothesis& answer,
                  const std::optional<FittedModel>& model) {
  const RegionSet& regionSet = answer.regionSet;
  Cues cues = cuesOf(pair, selection, regionSet, model);
  cues[Cue::OffPlane] = shortfallOffPlane(answer);
  std::optional<double> agreement;
  if (model && isPlanar(model->kind) && pair.primaryVerifier() == Witness::Grey && 2 * cues[Cue::OnStructure] < 1)
    agreement = agreementUnder(model->matrix, *pair.a.pixels, *pair.b.pixels, kCoarseSigma).share;
  cues[Cue::Agreement] = std::max(0.0, agreement.value_or(0) - kAlikeAgreement);

  // A loose model and an open choice lower the confidence too, but have warnings of their own.
  const std::optional<Warning> ofModel = model ? modelWarning(*model) : std::nullopt;
  Cues ofEvidence = cues;
  if (ofModel) ofEvidence[Cue::Uncertainty] = ofEvidence[Cue::Degenerate] = ofEvidence[Cue::OffPlane] = 0;
  const double byEvidence = confidenceFrom(ofEvidence, pair.primaryVerifier());
  // One surface must stand above the repeated structures by itself. Several in depth confirm each other.
  const auto standsOutBy = [&](double factor) {
    return isEpipolar(pair.model()) ||
           evidenceOf(pair, regionSet) >= factor * (kConclusiveEvidence + regionSet.repetitionEvidence);
  };
  if (byEvidence < kLeastConfidence || !standsOutBy(1)) {
    const Warning alike{
        WarningKind::Ambiguous,
        "Many parts look alike, and no answer stands out. Use views that have more in common, or give a guess."};
    const bool alikes = regionSet.repetitionEvidence > kConclusiveEvidence && isBeyondChance(regionSet);
    return {true, 0, {alikes ? alike : reasonForNoResult(regionSet, kFewFeatures)}};
  }

  std::vector<Warning> warnings = selection.warnings;
  const std::optional<Warning> ofCameras = answer.fit ? cameraWarning(pair, *answer.fit) : std::nullopt;
  for (const std::optional<Warning>& warning : {ambiguityWarning(selection, regionSet), ofCameras}) {
    if (warning) warnings.push_back(*warning);
  }
  cues[Cue::Undecided] = warnings.empty() ? 0 : 1;
  double confidence =
      std::min(confidenceFrom(cues, pair.primaryVerifier()), warnings.empty() ? 1 : kUndecidedConfidence);
  // Without pixels, the fit has seen too few results that barely stand out to vouch for one.
  if (byEvidence < kTrustedConfidence ||
      (pair.primaryVerifier() == Witness::Descriptors && !standsOutBy(kSafeMargin))) {
    warnings.push_back(
        {WarningKind::WeakEvidence,
         "Little agrees, and things that merely look alike can agree as much. Check the matches by eye."});
  }
  if (ofModel) warnings.push_back(*ofModel);
  // However good the matches are, a model is no surer than its own normal error allows.
  if (ofModel && model->configuration != Configuration::Panoramic)
    confidence = std::min(confidence, std::erf(kFalseFactor / relativeUncertaintyOf(*model) / std::sqrt(2)));
  if (model && model->kind == Model::Fundamental && model->configuration != Configuration::General)
    confidence = std::min(confidence, kUndecidedConfidence);
  return {false, confidence, warnings, cues.named(), agreement};
}

Warning reasonForNoResult(const RegionSet& regionSet, std::size_t features) {
  if (isTied(regionSet) && isBeyondChance(regionSet)) {
    return {WarningKind::Ambiguous,
            "A pattern repeats, and several answers fit equally well. Show more of its surroundings, or give a guess."};
  }
  if (features < kFewFeatures)
    return {WarningKind::LittleTexture,
            "An image has too little texture to match. Check its focus, exposure and mask."};
  return {WarningKind::NothingInCommon, "The images seem to show nothing in common."};
}

}  // namespace affmatch::detail
