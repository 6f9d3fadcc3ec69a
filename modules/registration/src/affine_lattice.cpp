#include "affine_lattice.hpp"

#include "base/numeric.hpp"
#include "threads/parallel.hpp"

namespace affmatch::detail {

AffineLattice::AffineLattice(cv::Size imageSize, float spacing, float edge)
    : size_(cvFloor(static_cast<float>(imageSize.width - 1) / spacing) + 2,
            cvFloor(static_cast<float>(imageSize.height - 1) / spacing) + 2),
      spacing_(spacing),
      edge_(edge),
      nodes_(size_.area()) {}

LocalMap AffineLattice::at(const Eigen::Vector2f& pixel) const {
  const Eigen::Vector2f place = pixel / spacing_;
  const int x = std::min(static_cast<int>(place.x()), size_.width - 2),
            y = std::min(static_cast<int>(place.y()), size_.height - 2);
  const float u = std::min(1.0F, place.x() - static_cast<float>(x)),
              v = std::min(1.0F, place.y() - static_cast<float>(y));
  const auto from = [&](int dy, int dx) {
    return (*this)(y + dy, x + dx).movedBy(pixel - spacing_ * Eigen::Vector2f(x + dx, y + dy));
  };
  LocalMap nearest = from(v > 0.5F ? 1 : 0, u > 0.5F ? 1 : 0);
  Eigen::Vector2f sum = Eigen::Vector2f::Zero();
  float weights = 0;
  for (int i = 0; i < 4; ++i) {
    const Eigen::Vector2f difference = from(i / 2, i % 2).point - nearest.point;
    if (!(difference.squaredNorm() < square(edge_))) continue;
    const float weight = (i / 2 == 0 ? 1 - v : v) * (i % 2 == 0 ? 1 - u : u);
    sum += weight * difference;
    weights += weight;
  }
  nearest.point += sum / weights;
  return nearest;
}

AffineLattice AffineLattice::resampled(cv::Size imageSize, float spacing) const {
  AffineLattice finer(imageSize, spacing, edge_);
  parallelFor(finer.size_.height, 16, [&](int y) {
    for (int x = 0; x < finer.size_.width; ++x) finer(y, x) = at(spacing * Eigen::Vector2f(x, y));
  });
  return finer;
}

}  // namespace affmatch::detail
