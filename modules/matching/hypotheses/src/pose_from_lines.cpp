#include "hypotheses/pose_from_lines.hpp"

#include "base/parallel.hpp"
#include "imaging/line_segments.hpp"
#include "models/vanishing_points.hpp"
#include "pair/ablation.hpp"

namespace affmatch::detail {
namespace {

/// Along the diagonal, in radians.
double fieldOfView(const Features& image, const Camera& camera) {
  return 2 * std::atan(std::hypot(image.imageSize.width, image.imageSize.height) / (2 * camera.matrix(0, 0)));
}

}  // namespace

std::optional<FittedModel> withVanishingPoints(const Pair& pair, const Hypothesis& hypothesis,
                                               std::optional<FittedModel> model) {
  constexpr double kDoubtfulDegrees = 1.5;
  constexpr double kMinFieldOfView = 0.6;  // radians; in a narrower view, lines converge too little to give directions
  constexpr double kLinesSeconds = 0.06;
  if (!model || !model->pose || !hypothesis.fit || model->lens || model->configuration == Configuration::Panoramic)
    return model;
  if (std::max(model->pose->rotationUncertainty, model->pose->translationUncertainty) < kDoubtfulDegrees ||
      pair.primaryVerifier() != Witness::Grey || pair.options.preset == Preset::Realtime ||
      !isEnabled("vanishing points") || !pair.deadline.allows(kLinesSeconds))
    return model;
  const CameraPair cameras = camerasOf(pair.options);
  if (std::min(fieldOfView(pair.a, cameras.a), fieldOfView(pair.b, cameras.b)) < kMinFieldOfView) return model;
  const auto segments = forBoth([&](std::size_t side) {
    const PreparedImage& image = side == 0 ? *pair.a.pixels : *pair.b.pixels;
    const Camera& camera = side == 0 ? cameras.a : cameras.b;
    LineSegments inside;
    for (const auto& [first, second] : findLineSegments(image.pyramid())) {
      if (image.contains((first + second) / 2))
        inside.push_back({undistorted(first, camera), undistorted(second, camera)});
    }
    return inside;
  });
  if (const std::optional<RelativePose> pose = poseWithVanishingPoints(*hypothesis.fit, cameras, segments)) {
    model->pose = pose;
    model->matrix = inStandardScale(Model::Essential, toPixels(pose->essential, cameras));
  }
  return model;
}

}  // namespace affmatch::detail
