#include "hypotheses/pose_from_lines.hpp"

#include "pair/ablation.hpp"
#include "pair/segments.hpp"

namespace affmatch::detail {

std::optional<FittedModel> withVanishingPoints(const Pair& pair, const Hypothesis& hypothesis,
                                               std::optional<FittedModel> model) {
  constexpr double kDoubtfulDegrees = 1.5;
  constexpr double kLinesSeconds = 0.06;
  if (!model || !model->pose || !hypothesis.fit || model->lens || model->configuration == Configuration::Panoramic)
    return model;
  const double uncertainty = std::max(model->pose->rotationUncertainty, model->pose->translationUncertainty);
  if (uncertainty < kDoubtfulDegrees || !mayHaveVanishingPoints(pair) || pair.options.preset == Preset::Realtime ||
      !isEnabled("vanishing points") || !pair.deadline.allows(kLinesSeconds))
    return model;
  const CameraPair cameras = camerasOf(pair.options);
  if (const auto pose = poseWithVanishingPoints(*hypothesis.fit, uncertainty, cameras, segmentsOf(pair))) {
    model->pose = pose;
    model->matrix = inStandardScale(Model::Essential, toPixels(pose->essential, cameras));
  }
  return model;
}

}  // namespace affmatch::detail
