#pragma once

#include <bitset>

#include "collection_state.hpp"

namespace affmatch::detail {

/// The pairs that have matched, and what they predict of others.
class LinkGraph {
 public:
  explicit LinkGraph(const std::vector<CollectionImage>& images) : images_(images), covers_(images.size()) {}

  /// A weak link is left out: it predicts nothing.
  void add(const Pair& pair, const Link& link);
  const std::map<Pair, Link>& links() const { return links_; }
  std::size_t degree(int image) const { return covers_[image].size(); }

  struct Detour {
    int via = -1;
    std::size_t overlap = 0;  ///< Cells of that image which both others cover.
  };

  /// For each neighbour of an image's neighbours, the best way there.
  std::map<int, Detour> detoursFrom(int image) const;
  /// Rough ties for a pair, through the third image that suits best. Empty if none does.
  std::vector<Tie> guess(const Pair& pair) const;
  /// Whether the way through a third image leads to the same places as a link's own matches.
  bool confirms(const Pair& pair, const Link& link) const;

 private:
  static constexpr int kCellsAcross = 8;
  using Cover = std::bitset<std::size_t{kCellsAcross} * kCellsAcross>;

  std::vector<Tie> sketch(int from, int to) const;

  const std::vector<CollectionImage>& images_;
  std::map<Pair, Link> links_;
  std::vector<std::map<int, Cover>> covers_;  // of each image, by each neighbour
};

}  // namespace affmatch::detail
