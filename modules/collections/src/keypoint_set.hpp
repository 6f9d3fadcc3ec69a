#pragma once

#include "geometry/point_grid.hpp"
#include "records.hpp"

namespace affmatch::detail {

/// An image's keypoints, by place: those that the database had, and then the new ones.
class KeypointSet {
 public:
  KeypointSet(const ImageFacts& image, double sites, const std::vector<Place>& stored, bool extensible)
      : layout_({{0, 0}, {image.width, image.height}}, sites),
        grid_(layout_),
        stored_(stored.size()),
        extensible_(extensible) {
    for (const Place& place : stored) add(place);
  }

  const Place& operator[](std::size_t index) const { return places_[index]; }
  std::size_t storedCount() const { return stored_; }
  std::vector<Place> added() const { return {places_.begin() + static_cast<std::ptrdiff_t>(stored_), places_.end()}; }
  /// False where the keypoints are another program's or release's.
  bool isExtensible() const { return extensible_; }
  /// Pixels between the anchors.
  double spacing() const { return layout_.cellSize(); }

  /// The nearest within so many pixels, and of several at one place the first; or -1.
  int nearest(const Eigen::Vector2d& point, double reach) const {
    std::pair best(reach, -1);
    grid_.forEachNear({point, reach * Eigen::Matrix2d::Identity()}, [&](int i) {
      best = std::min(best, {(places_[i].point() - point).norm(), i});
    });
    return best.second;
  }

  int add(const Place& place) {
    places_.push_back(place);
    grid_.add(place.point());
    return static_cast<int>(places_.size()) - 1;
  }

 private:
  GridLayout layout_;
  PointGrid grid_;
  std::vector<Place> places_;
  std::size_t stored_;
  bool extensible_;
};

}  // namespace affmatch::detail
