#include "propagation/candidates.hpp"

#include "features/append.hpp"
#include "threads/parallel.hpp"

namespace affmatch::detail {
namespace {

constexpr double kElsewhere = 10;     // pixels; a nearer rival is the same place in another orientation or view
constexpr float kMaxDistrust = 1.4F;  // a neighbour this much farther than the nearest is hardly ever right

void offerAll(const NeighbourTable& from, int rowOffset, int indexOffset, NeighbourTable& to) {
  for (std::size_t row = 0; row < from.rows(); ++row) {
    for (int k = 0; k < from.k() && from[row][k].index >= 0; ++k) {
      to.offer(row + rowOffset, {from[row][k].distance, from[row][k].index + indexOffset});
    }
  }
}

/// Each row's nearest neighbour, and its nearest one elsewhere in the other image.
class RankedNeighbours {
 public:
  RankedNeighbours(const NeighbourTable& table, const std::vector<Frame>& frames)
      : table_(table), rivals_(table.rows()) {
    for (std::size_t row = 0; row < table.rows(); ++row) {
      const Neighbour* const list = table[row];
      for (int k = 0; k < table.k() && list[k].index >= 0; ++k) {
        rivals_[row] = list[k];
        if ((frames[list[k].index].centre - frames[list[0].index].centre).norm() > kElsewhere) break;
      }
    }
  }

  /// The neighbour's distance over the rival's if it is the nearer, and else over the nearest's.
  float distrust(int row, const Neighbour& neighbour) const {
    const Neighbour& reference = neighbour < rivals_[row] ? rivals_[row] : table_[row][0];
    return std::sqrt((static_cast<float>(neighbour.distance) + 1) / (static_cast<float>(reference.distance) + 1));
  }

 private:
  const NeighbourTable& table_;
  std::vector<Neighbour> rivals_;
};

}  // namespace

CandidateSearch::CandidateSearch(const Features& a, const Features& b, int neighbours)
    : a_(a), b_(b), nearest_(findLikelyNeighbours(a.descriptors, b.descriptors, neighbours)) {}

void CandidateSearch::add(const Features& moreA, const Features& moreB) {
  const int k = nearest_.ofA.k();
  const auto oldA = static_cast<int>(a_.frames.size());
  const auto oldB = static_cast<int>(b_.frames.size());
  NearestNeighbours all{{oldA + moreA.frames.size(), k}, {oldB + moreB.frames.size(), k}};
  const auto merge = [&](const NearestNeighbours& part, int offsetA, int offsetB) {
    offerAll(part.ofA, offsetA, offsetB, all.ofA);
    offerAll(part.ofB, offsetB, offsetA, all.ofB);
  };
  merge(nearest_, 0, 0);
  merge(findLikelyNeighbours(a_.descriptors, moreB.descriptors, k), 0, oldB);
  append(b_, moreB);
  merge(findLikelyNeighbours(moreA.descriptors, b_.descriptors, k), oldA, 0);
  append(a_, moreA);
  a_.responses.clear();
  b_.responses.clear();
  nearest_ = std::move(all);
}

std::vector<Candidate> CandidateSearch::candidates() const {
  const RankedNeighbours fromA(nearest_.ofA, b_.frames);
  const RankedNeighbours fromB(nearest_.ofB, a_.frames);
  const auto isMoreTrusted = [](const Candidate& p, const Candidate& q) { return p.distrust < q.distrust; };
  const int k = nearest_.ofA.k();
  const auto [ofA, ofB] = forBoth([&](std::size_t side) {
    const NeighbourTable& table = side == 0 ? nearest_.ofA : nearest_.ofB;
    std::vector<Candidate> found;
    for (int row = 0; row < static_cast<int>(table.rows()); ++row) {
      for (int i = 0; i < k && table[row][i].index >= 0; ++i) {
        const auto [distance, other] = table[row][i];
        if (side == 1 && !(nearest_.ofA[other][k - 1] < Neighbour{distance, row})) continue;  // A has it already
        const int a = side == 0 ? row : other, b = side == 0 ? other : row;
        // Both images have a say: a window's twin may be unique in one of them, and one of ten in the other.
        const float there = fromA.distrust(a, {distance, b}), back = fromB.distrust(b, {distance, a});
        if (std::min(there, back) < kMaxDistrust) found.push_back({a, b, std::sqrt(there * back)});
      }
    }
    std::stable_sort(found.begin(), found.end(), isMoreTrusted);
    return found;
  });
  std::vector<Candidate> all(ofA.size() + ofB.size());
  std::merge(ofA.begin(), ofA.end(), ofB.begin(), ofB.end(), all.begin(), isMoreTrusted);
  return all;
}

}  // namespace affmatch::detail
