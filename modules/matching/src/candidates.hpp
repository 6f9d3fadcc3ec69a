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

/// Throws std::invalid_argument unless the features are valid, oriented and, if asked, described.
void requireMatchable(const Features& features, bool needDescriptors);

/// Both images, with features detected in those that have only their pixels.
std::array<Features, 2> withFeatures(const Features& a, const Features& b, const MatchOptions& options);

}  // namespace affmatch::detail
