#pragma once

#include <memory>

#include "pair/findings.hpp"
#include "pair/pair.hpp"

namespace affmatch::detail {

/// Turns seeds into regions, and weighs the evidence for and against each. It keeps what it has aligned, so a round
/// costs only what is new in it. It does not know who proposed a seed, or which answer leads.
class Verification {
 public:
  /// The pair must outlive it.
  explicit Verification(const Pair& pair);
  ~Verification();

  /// The findings with what the seeds add. New regions carry the number `round`.
  Findings verify(const Seeds& seeds, Findings findings, int round = 0);

 private:
  class Memory;
  std::unique_ptr<Memory> memory_;
};

}  // namespace affmatch::detail
