#include "pair/segments.hpp"

#include "pair/constraint.hpp"
#include "threads/parallel.hpp"

namespace affmatch::detail {
namespace {

/// Along the diagonal, in radians.
double fieldOfView(const Features& image, const Camera& camera) {
  return 2 * std::atan(std::hypot(image.imageSize.width, image.imageSize.height) / (2 * camera.matrix(0, 0)));
}

}  // namespace

bool mayHaveVanishingPoints(const Pair& pair) {
  constexpr double kMinFieldOfView = 0.6;  // radians; in a narrower view, lines converge too little to give directions
  if (!pair.options.intrinsicsA || !pair.alignsPixels()) return false;
  const CameraPair cameras = camerasOf(pair.options);
  return std::min(fieldOfView(pair.a, cameras.a), fieldOfView(pair.b, cameras.b)) >= kMinFieldOfView;
}

std::array<LineSegments, 2> segmentsOf(const Pair& pair) {
  const CameraPair cameras = camerasOf(pair.options);
  return forBoth([&](std::size_t side) {
    const PreparedImage& image = side == 0 ? *pair.a.pixels : *pair.b.pixels;
    const Camera& camera = side == 0 ? cameras.a : cameras.b;
    LineSegments inside;
    for (const auto& [first, second] : image.lineSegments()) {
      if (image.contains((first + second) / 2))
        inside.push_back({undistorted(first, camera), undistorted(second, camera)});
    }
    return inside;
  });
}

}  // namespace affmatch::detail
