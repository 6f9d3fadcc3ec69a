#pragma once

#include <optional>
#include <vector>

#include "claim_map.hpp"
#include "matching/deadline.hpp"
#include "verifier.hpp"

namespace affmatch::detail {

/// Spreads a region over the grid points around it. It works in waves: the grid points of one wave are aligned in
/// parallel, and accepted in a fixed order.
class GuidedGrowth {
 public:
  GuidedGrowth(ClaimMap& claims, const Verifier& verifier, std::vector<GridPoint> gridPoints);

  struct Outcome {
    std::vector<int> touched;  ///< The older region that each new match has touched, if any.
    int contradictions = 0;    ///< Grid points next to the matches at which the images disagree.
  };

  /// Grows from the map's matches from `first` on.
  Outcome growFrom(int first, Deadline& deadline);

  /// How many alignments have been tried.
  std::size_t attempts() const { return attempts_; }

  /// How many grid points the map takes into the target.
  std::size_t gridPointsInView(const Affinity& map) const;

  /// Tries every grid point where the verifier's homography or affine transform puts it, for `region`.
  void growUnderModel(int region);

 private:
  struct GridPointState {
    int growth = -1;     // the growth to which the rest applies
    int parent = -1;     // the nearest match so far
    float distance = 0;  // to it, as a share of the reach
    float tried = 0;     // the distance at the last attempt
    bool waiting = false;
    bool settled = false;  // it has a match, or needs none
    bool contradicts = false;
  };

  struct Attempt {
    bool needless = false;  // the image area is taken or contested
    VerifierResult result;
  };

  void offerGridPointsAround(int match);
  std::vector<int> nextWave(std::size_t most);
  Attempt attemptFromNeighbours(int gridPoint) const;
  Attempt attempt(int gridPoint, const Affinity& prediction, int region, const Prediction& expected) const;
  void settle(int gridPoint, const Attempt& attempt, Outcome& outcome);

  ClaimMap& claims_;
  const Verifier& verifier_;
  std::vector<GridPoint> gridPoints_;
  PointGrid grid_;
  std::vector<GridPointState> states_;
  std::vector<int> waiting_;
  int growth_ = 0;
  std::size_t attempts_ = 0;
};

}  // namespace affmatch::detail
