#pragma once

#include <vector>

#include "affmatch/matching/stages.hpp"
#include "geometry/point_grid.hpp"

namespace affmatch::detail {

/// Finds the candidates around a candidate: those on the features nearest to it in either image.
class Neighbourhoods {
 public:
  struct Neighbour {
    int candidate;
    float distance;  ///< From the candidate asked about, as a share of the neighbourhood's radius.
  };

  Neighbourhoods(const std::vector<Frame>& a, const std::vector<Frame>& b, const std::vector<Candidate>& candidates);

  /// The neighbours that lie about where the affine transform `linear` through the candidate puts
  /// them: off by no more than `slack` times their distance.
  std::vector<Neighbour> find(const Candidate& centre, const Eigen::Matrix2d& linear, float slack) const;

 private:
  const std::vector<Frame>& a_;
  const std::vector<Frame>& b_;
  std::array<std::vector<float>, 2> radii_;  // around each feature of A and of B, in pixels
  GridLayout layout_;
  std::vector<int> cellStarts_;
  // The candidates, sorted by their cell in A. Separate arrays let the scan run on vectors.
  std::vector<int> indices_;
  std::vector<float> ax_, ay_, bx_, by_;
};

}  // namespace affmatch::detail
