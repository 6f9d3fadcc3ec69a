#include "tie_map.hpp"

#include <Eigen/LU>

#include "base/numeric.hpp"

namespace affmatch::detail {

std::vector<Tie> reversed(std::vector<Tie> ties) {
  for (Tie& tie : ties) tie = {tie.to.centre, Place::of({tie.point(), tie.to.frame().axes.inverse()})};
  return ties;
}

TieMap::TieMap(std::vector<Tie> ties, const ImageFacts& from, double reach)
    : ties_(std::move(ties)), grid_({{{0, 0}, {from.width, from.height}}, from.area() / square(reach)}), reach_(reach) {
  for (const Tie& tie : ties_) grid_.add(tie.point());
}

std::optional<Place> TieMap::carry(const Place& place) const {
  std::pair nearest(square(reach_), -1);
  grid_.forEachNear({place.point(), reach_ * Eigen::Matrix2d::Identity()}, [&](int i) {
    nearest = std::min(nearest, {(ties_[i].point() - place.point()).squaredNorm(), i});
  });
  if (nearest.second < 0) return std::nullopt;
  const Tie& tie = ties_[nearest.second];
  const auto [point, linear] = tie.to.frame();
  return Place::of({point + linear * (place.point() - tie.point()), linear * place.frame().axes});
}

}  // namespace affmatch::detail
