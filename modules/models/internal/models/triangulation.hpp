#pragma once

#include "models/residuals.hpp"

namespace affmatch::detail {

/// The point on A's ray that lies nearest to B's, and the normal that the affine transform gives its surface. The
/// correspondence must be undistorted. Empty unless the point lies in front of both cameras.
std::optional<ScenePoint> triangulate(const Correspondence& c, const RelativePose& pose, const CameraPair& cameras);

}  // namespace affmatch::detail
