#pragma once

#include <cstddef>
#include <vector>

#include "affmatch/geometry/ellipse.hpp"

namespace affmatch::detail {

/// A static bounding-box hierarchy. Unlike a grid, it does not mind boxes of very different sizes.
class BoxTree {
 public:
  explicit BoxTree(const std::vector<Box>& boxes);

  /// Replaces `found` with the indices of the boxes that meet `query`, in no particular order.
  void find(const Box& query, std::vector<std::size_t>& found) const;

 private:
  struct Item {
    Box box;
    std::size_t index;
  };

  // Node n covers items [begin, end); its children 2n + 1 and 2n + 2 cover the two halves.
  void build(std::size_t node, std::size_t begin, std::size_t end);
  void collect(std::size_t node, std::size_t begin, std::size_t end, const Box& query,
               std::vector<std::size_t>& found) const;

  std::vector<Item> items_;
  std::vector<Box> bounds_;
};

}  // namespace affmatch::detail
