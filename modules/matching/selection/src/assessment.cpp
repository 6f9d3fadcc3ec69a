// How far a densified result can be trusted, and what to tell the user.
#include "base/numeric.hpp"
#include "confidence.hpp"
#include "hypotheses/agreement.hpp"
#include "pair/ablation.hpp"

namespace affmatch::detail {
namespace {

constexpr std::size_t kFewFeatures = 12;
constexpr double kTrustedConfidence = 0.9;  // a result with less comes with a warning
constexpr double kMinConfidence = 0.2;      // a result with less is refused

constexpr double kRepetitionAgreement = 0.75;  // of the texture

/// From these on, a model comes with a warning.
constexpr double kMaxPoseUncertainty = 5;  // degrees
constexpr double kMaxUncertainty = 4;      // shared pixels
constexpr double kMaxOffCentre = 0.2;      // of the principal point, as a share of the image's width or height
constexpr double kMaxResidualRatio = 2.5;
constexpr double kMaxFocalUncertainty = 0.04;  // as a share

/// A model is false from so many times those errors on.
constexpr double kFalseFactor = 4;

/// Its uncertainty, in units of that from which it is warned of.
double relativeUncertaintyOf(const FittedModel& model) {
  if (!model.pose) return model.uncertainty / kMaxUncertainty;
  return std::max(model.pose->rotationUncertainty, model.pose->translationUncertainty) / kMaxPoseUncertainty;
}

std::optional<Warning> modelWarning(const FittedModel& model, bool collinear, double unit) {
  if (collinear) return collinearWarning();
  const std::string error = unit == 1 ? cv::format("%.0f pixels", model.uncertainty)
                                      : cv::format("%.2g of your units", unit * model.uncertainty);
  if (model.needed) {
    const std::string remedy = model.needed == Model::None
                                   ? "No planar model fits, so ask for none, or for an epipolar one."
                                   : cv::format("The %s model fits.", toString(*model.needed));
    return Warning{WarningKind::ModelTooSimple,
                   cv::format("The %s model is too simple for these images: its best fit is about %s off. %s",
                              toString(model.kind), error.c_str(), remedy.c_str())};
  }
  if (model.configuration == Configuration::Panoramic) {
    return Warning{
        WarningKind::Panoramic,
        "The camera only rotated, so there is a rotation but no baseline. Move the camera, or fit a homography."};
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
                   "The matches lie on one plane, or the camera only rotated, so the fundamental matrix is arbitrary. "
                   "Fit a homography, or give the intrinsics."};
  }
  if (model.uncertainty <= kMaxUncertainty) return std::nullopt;
  return Warning{WarningKind::UncertainModel, cv::format("The matches lie in too small a part, or are too loose, to "
                                                         "fix the model: away from them it may be %s off.",
                                                         error.c_str())};
}

std::optional<Warning> cameraWarning(const Pair& pair, const RobustFit& fit) {
  if (!fit.model.pose || fit.model.intrinsics) return std::nullopt;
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

/// An epipolar model rests on what lies off the main plane, however much lies on it.
double shortfallOffPlane(const Hypothesis& best) {
  constexpr double kOffPlaneError = 3;  // shared pixels
  constexpr double kSafeLead = 10;
  if (!best.fit || !best.fit->plane || !isEpipolar(best.fit->model.kind)) return 0;
  const Constraint plane{Model::Homography, *best.fit->plane, kOffPlaneError};
  double off = 1;
  for (const VerifiedRegion& region : best.regionSet.regions) {
    for (const VerifiedMatch& one : region.matches)
      off += plane.isInlier(one.match) ? 0 : region.evidence() / region.size();
  }
  return std::log1p(kSafeLead * (1 + best.regionSet.repetitionEvidence) / off);
}

/// The chance that a normal error with the model's uncertainty makes the result false, as a logarithm of its opposite.
double grossErrorOf(const FittedModel& model) {
  if (model.configuration == Configuration::Panoramic) return 0;
  return -std::log(std::erf(kFalseFactor / std::max(relativeUncertaintyOf(model), kEpsilon) / std::sqrt(2)) + kEpsilon);
}

Cues cuesOf(const Pair& pair, const Selection& selection, const RegionSet& regionSet,
            const std::optional<FittedModel>& model) {
  const auto count = static_cast<double>(matchCount(regionSet.regions));
  Cues cues;
  cues[Cue::Evidence] = std::log1p(evidenceOf(pair, regionSet));
  cues[Cue::Repetition] = square(std::log1p(regionSet.repetitionEvidence));
  cues[Cue::Rival] = decidingWinners(regionSet).rivalShare;
  cues[Cue::Shortfall] =
      std::log1p((kConclusiveEvidence + regionSet.repetitionEvidence) / (1 + evidenceOf(pair, regionSet)));
  cues[Cue::InlierRatio] = selection.best ? selection.best->inlierRatio : 1;
  cues[Cue::OnStructure] = countMatchesIf(regionSet.regions, isOnStructure) / count;
  cues[Cue::RepeatedEdges] = cues[Cue::OnStructure] * cues[Cue::Repetition];
  for (const VerifiedRegion& region : regionSet.regions)
    cues[Cue::Contradicted] += region.record.contradicted * region.size() / count;
  cues[Cue::NonPlanar] = isEpipolar(pair.model()) ? 1 : 0;
  if (!model) return cues;
  cues[model->needed ? Cue::TooSimple : Cue::Uncertainty] = std::log1p(relativeUncertaintyOf(*model));
  cues[Cue::GrossError] = model->needed ? 0 : grossErrorOf(*model);
  cues[Cue::Degenerate] = isEpipolar(model->kind) && model->configuration != Configuration::General ? 1 : 0;
  return cues;
}

}  // namespace

Assessment assess(const Pair& pair, const Selection& selection, const Hypothesis& best,
                  const std::optional<FittedModel>& model, double unit) {
  const RegionSet& regionSet = best.regionSet;
  Cues cues = cuesOf(pair, selection, regionSet, model);
  cues[Cue::OffPlane] = shortfallOffPlane(best);
  std::optional<double> agreement;
  if (model && isPlanar(model->kind) && pair.alignsPixels() && 2 * cues[Cue::OnStructure] < 1 && !best.fromPoints)
    agreement =
        agreementUnder(best.fit ? best.fit->model.matrix : model->matrix, *pair.a.pixels, *pair.b.pixels, kCoarseSigma)
            .share;
  cues[Cue::Agreement] = std::max(0.0, agreement.value_or(0) - kRepetitionAgreement);

  std::vector<Warning> warnings = selection.warnings;
  if (isTied(regionSet))
    warnings.push_back({WarningKind::Ambiguous,
                        "A pattern repeats, and another result fits about as well. Check this one, or give a guess."});
  const std::optional<Warning> ofCameras = best.fit ? cameraWarning(pair, *best.fit) : std::nullopt;
  const std::optional<Warning> ofModel = model ? modelWarning(*model, best.collinear, unit) : std::nullopt;
  const bool arbitrary =
      best.collinear || (model && model->kind == Model::Fundamental && model->configuration != Configuration::General);

  // Whether the matches themselves are in doubt is judged without the inputs that have warnings of their own.
  Cues ofMatches = cues;
  for (const Cue cue : {Cue::Uncertainty, Cue::GrossError, Cue::Degenerate, Cue::OffPlane, Cue::TooSimple})
    ofMatches[cue] = ofModel ? 0 : cues[cue];
  const Basis basis = best.fromPoints ? Basis::Points : pair.alignsPixels() ? Basis::Pixels : Basis::Descriptors;
  const double inMatches = confidenceFrom(ofMatches, basis);
  // Weak matches that do not even determine a model are of no use.
  Cues ofFit = cues;
  ofFit[Cue::TooSimple] = 0;
  const bool undetermined =
      confidenceFrom(ofFit, basis) < kMinConfidence ||
      (!model && evidenceOf(pair, regionSet) < kConclusiveEvidence + regionSet.repetitionEvidence) ||
      (ofModel && ofModel->kind == WarningKind::UncertainModel && pair.model() != Model::Essential);
  if (inMatches < kTrustedConfidence && undetermined && !best.fromPoints && isEnabled("refusal"))
    return {true, 0, {reasonForNoResult(regionSet, kFewFeatures)}};

  // However much evidence the matches have, it cannot decide between two results that they fit alike.
  cues[Cue::Undecided] = warnings.empty() && !arbitrary ? 0 : cues[Cue::Evidence];
  cues[Cue::Miscalibrated] = ofCameras ? cues[Cue::Evidence] : 0;
  if (ofCameras) warnings.push_back(*ofCameras);
  if (inMatches < kTrustedConfidence || (best.fromPoints && evidenceOf(pair, regionSet) < kConclusiveEvidence))
    warnings.push_back(
        {WarningKind::WeakEvidence,
         "The evidence is weak, and chance or repeated structure can give as much. Check the matches by eye."});
  if (ofModel) warnings.push_back(*ofModel);
  if (model && model->intrinsics && model->intrinsics->uncertainty > kMaxFocalUncertainty) {
    warnings.push_back(
        {WarningKind::UncertainFocalLength,
         cv::format("The views do not fix the focal length, which may be %.0f%% off. Give the intrinsics.",
                    100 * model->intrinsics->uncertainty)});
  }
  return {false, confidenceFrom(cues, basis), warnings, cues.named(), agreement, inMatches};
}

Warning collinearWarning() {
  return {WarningKind::Collinear, "The matches lie on one line, which does not determine the model. Add some off it."};
}

Warning reasonForNoResult(const RegionSet& regionSet, std::size_t features) {
  // Regions that are barely conclusive arise by chance, and are no sign of a pattern.
  if (regionSet.repetitionEvidence > kConclusiveEvidence && bestEvidence(regionSet.regions) > 3 * kConclusiveEvidence) {
    return {WarningKind::Ambiguous,
            "Repeated structure gives several results, and none stands out. Use images that overlap more, or give a "
            "guess."};
  }
  if (features < kFewFeatures)
    return {WarningKind::LittleTexture,
            "An image has too little texture to match. Check its focus, exposure and mask."};
  return {WarningKind::NothingInCommon, "The images seem to show nothing in common."};
}

}  // namespace affmatch::detail
