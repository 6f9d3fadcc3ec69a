#pragma once

#include <numeric>
#include <vector>

namespace affmatch::detail {

class DisjointSets {
 public:
  explicit DisjointSets(std::size_t count) : parents_(count) { std::iota(parents_.begin(), parents_.end(), 0); }

  /// The set's smallest member.
  int rootOf(int item) {
    while (parents_[item] != item) item = parents_[item] = parents_[parents_[item]];
    return item;
  }

  /// False if they were in one set already.
  bool join(int first, int second) {
    const int p = rootOf(first), q = rootOf(second);
    parents_[std::max(p, q)] = std::min(p, q);
    return p != q;
  }

 private:
  std::vector<int> parents_;
};

}  // namespace affmatch::detail
