#pragma once

#include <vector>

#include "affmatch/matching/stages.hpp"
#include "features/nearest_neighbours.hpp"

namespace affmatch::detail {

/// The features of a pair and their nearest neighbours. Features can be added without searching the old ones again.
class CandidateSearch {
 public:
  CandidateSearch(const Features& a, const Features& b, int neighbours);

  void add(const Features& moreA, const Features& moreB);

  const Features& a() const { return a_; }
  const Features& b() const { return b_; }
  /// Most trusted first.
  std::vector<Candidate> candidates() const;

 private:
  Features a_;
  Features b_;
  NearestNeighbours nearest_;
};

}  // namespace affmatch::detail
