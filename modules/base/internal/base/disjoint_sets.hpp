#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

namespace affmatch::detail {

/// Union-find. Each set is named by its smallest member. Threads may share `rootOf`, which writes nothing.
class DisjointSets {
 public:
  explicit DisjointSets(std::size_t count = 0) : parents_(count) { std::iota(parents_.begin(), parents_.end(), 0); }

  /// Adds a set of one member, and returns that.
  int add() { return parents_.emplace_back(static_cast<int>(parents_.size())); }

  int rootOf(int item) const {
    while (parents_[item] != item) item = parents_[item];
    return item;
  }

  /// As rootOf, and shortens the path for later calls.
  int compress(int item) {
    while (parents_[item] != item) item = parents_[item] = parents_[parents_[item]];
    return item;
  }

  /// False if they were in one set already.
  bool join(int first, int second) {
    const int p = compress(first), q = compress(second);
    parents_[std::max(p, q)] = std::min(p, q);
    return p != q;
  }

 private:
  std::vector<int> parents_;
};

}  // namespace affmatch::detail
