#pragma once

#include <memory>

#include "pair/pair.hpp"
#include "pair/region_set.hpp"

namespace affmatch::detail {

/// Turns seeds into regions, and weighs the evidence for and against each. It keeps what it has aligned, so a round
/// costs only what is new in it. It does not know who proposed a seed, or which result leads.
class Verification {
 public:
  /// The pair must outlive it.
  explicit Verification(const Pair& pair);
  ~Verification();

  /// The regions with what the seeds add. New regions carry the number `round`.
  RegionSet verify(const Seeds& seeds, RegionSet regionSet, int round = 0);

 private:
  class Memory;
  std::unique_ptr<Memory> memory_;
};

}  // namespace affmatch::detail
