#include "scene_points.hpp"

#include "models/triangulation.hpp"
#include "models/two_view_geometry.hpp"
#include "pair/constraint.hpp"
#include "threads/parallel.hpp"

namespace affmatch::detail {

void addScenePoints(const std::optional<FittedModel>& model, const MatchOptions& options,
                    const std::array<Box, 2>& extents, bool mirrored, std::vector<Match>& matches) {
  constexpr std::size_t kPointsPerTask = 512;
  if (!model || !model->pose || model->configuration == Configuration::Panoramic) return;
  const RelativePose& pose = *model->pose;
  CameraPair cameras =
      model->intrinsics ? CameraPair{{model->intrinsics->a}, {model->intrinsics->b}} : camerasOf(options);
  const CameraPair lenses = model->lens ? radialCamerasOf(extents, model->lens->k1) : cameras;
  if (mirrored) cameras.b.matrix.col(0) *= -1;  // the pose is that of B's mirror image
  parallelFor(matches.size(), kPointsPerTask, [&](std::size_t i) {
    Match& match = matches[i];
    const Correspondence c{match.a.centre, match.b.centre, match.local, match.region, match.covariance, match.local};
    match.point = triangulate(undistorted(c, lenses), pose, cameras);
    if (match.point && match.region < 0) match.point->normal.setZero();
  });
}

}  // namespace affmatch::detail
