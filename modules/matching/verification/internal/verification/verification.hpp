#pragma once

#include <memory>

#include "matching/deadline.hpp"
#include "pair/pair.hpp"
#include "pair/region_set.hpp"

namespace affmatch::detail {

/// Turns seeds into regions, and weighs the evidence for and against each. It keeps what it has aligned, so a round
/// costs only what is new in it. It does not know who proposed a seed, or which result leads.
class Verification {
 public:
  /// The pair and the deadline must outlive it.
  Verification(const Pair& pair, Deadline& deadline);
  ~Verification();

  /// The seeds grow, and compete with the regions so far. New regions carry the number `round`.
  RegionSet compete(const Seeds& seeds, RegionSet regionSet, int round = 0);

  /// The same for the inliers of a model, beside regions that stay as they are.
  Regions competeUnderModel(const std::vector<Match>& seeds, const Constraint& model, const Regions& settled,
                            int round);

  /// The regions take the seeds that agree with them, and grow over all grid points and both images' features.
  Regions growRegions(const std::vector<Match>& seeds, const Constraint& model, const RegionSet& regionSet,
                      const std::array<Features, 2>& features);

  /// Guided matching: every grid point and feature is tried where the planar model puts it.
  Regions matchUnderModel(const Constraint& model, const RegionSet& regionSet, const std::array<Features, 2>& features);

  /// Each seed joins the region that it names, and takes the place of any match that is too near. Nothing grows.
  Regions adopt(std::vector<Match> seeds, const Constraint& model, const RegionSet& regionSet) const;

 private:
  struct Memory;
  const Pair& pair_;
  std::unique_ptr<Memory> memory_;
};

}  // namespace affmatch::detail
