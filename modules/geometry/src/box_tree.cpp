#include "geometry/box_tree.hpp"

#include <algorithm>

namespace affmatch::detail {
namespace {

constexpr std::size_t kLeafItems = 16;

}  // namespace

BoxTree::BoxTree(const std::vector<Box>& boxes) {
  items_.reserve(boxes.size());
  for (const Box& box : boxes) items_.push_back({box, items_.size()});
  if (!items_.empty()) build(0, 0, items_.size());
}

void BoxTree::find(const Box& query, std::vector<std::size_t>& found) const {
  found.clear();
  if (!items_.empty()) collect(0, 0, items_.size(), query, found);
}

void BoxTree::build(std::size_t node, std::size_t begin, std::size_t end) {
  Box bounds = items_[begin].box;
  for (std::size_t i = begin + 1; i < end; ++i) {
    bounds = {bounds.min.cwiseMin(items_[i].box.min), bounds.max.cwiseMax(items_[i].box.max)};
  }
  if (node >= bounds_.size()) bounds_.resize(node + 1, bounds);
  bounds_[node] = bounds;
  if (end - begin <= kLeafItems) return;

  Eigen::Index axis = 0;
  (bounds.max - bounds.min).maxCoeff(&axis);
  const std::size_t middle = (begin + end) / 2;
  Item* const items = items_.data();
  std::nth_element(items + begin, items + middle, items + end, [axis](const Item& p, const Item& q) {
    return p.box.min[axis] + p.box.max[axis] < q.box.min[axis] + q.box.max[axis];
  });
  build(2 * node + 1, begin, middle);
  build(2 * node + 2, middle, end);
}

void BoxTree::collect(std::size_t node, std::size_t begin, std::size_t end, const Box& query,
                      std::vector<std::size_t>& found) const {
  if (!bounds_[node].intersects(query)) return;
  if (end - begin <= kLeafItems) {
    for (std::size_t i = begin; i < end; ++i) {
      if (items_[i].box.intersects(query)) found.push_back(items_[i].index);
    }
    return;
  }
  const std::size_t middle = (begin + end) / 2;
  collect(2 * node + 1, begin, middle, query, found);
  collect(2 * node + 2, middle, end, query, found);
}

}  // namespace affmatch::detail
