#include "hypotheses/pose_from_lines.hpp"

#include "pair/ablation.hpp"
#include "pair/segments.hpp"

namespace affmatch::detail {

Hypothesis withVanishingPoints(const Pair& pair, Hypothesis hypothesis, Deadline& deadline) {
  constexpr double kDoubtfulDegrees = 1.5;
  constexpr double kLinesSeconds = 0.06;
  const std::optional<FittedModel> model = hypothesis.model();
  if (!model || !model->pose || !hypothesis.fit || model->lens || model->configuration == Configuration::Panoramic)
    return hypothesis;
  const double uncertainty = std::max(model->pose->rotationUncertainty, model->pose->translationUncertainty);
  if (uncertainty < kDoubtfulDegrees || !mayHaveVanishingPoints(pair) || pair.options.preset == Preset::Realtime ||
      !isEnabled("vanishing points") || !deadline.allows(kLinesSeconds))
    return hypothesis;
  const auto pose = poseWithVanishingPoints(*hypothesis.fit, uncertainty, camerasOf(pair.options), segmentsOf(pair));
  return pose ? withPose(*pose, pair.options, std::move(hypothesis)) : hypothesis;
}

Hypothesis withPose(const RelativePose& pose, const MatchOptions& options, Hypothesis hypothesis) {
  if (!hypothesis.fit) return hypothesis;
  RobustFit& fit = *hypothesis.fit;
  fit.rivals.clear();
  fit.model.pose = pose;
  fit.model.matrix = inStandardScale(Model::Essential, toPixels(pose.essential, camerasOf(options)));
  const Constraint model = constraintOf(options, fit);
  Regions& regions = hypothesis.regionSet.regions;
  regions = keepMatchesIf(std::move(regions), [&](const Match& match) { return model.isInlier(match); });
  std::vector<double> errors;
  for (const Match& match : matchesOf(regions)) errors.push_back(residualOf(match, model));
  if (!errors.empty()) fit.model.medianError = medianOf(errors);
  return hypothesis;
}

}  // namespace affmatch::detail
