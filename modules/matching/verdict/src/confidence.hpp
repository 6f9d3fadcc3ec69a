#pragma once

#include <array>

#include "verdict/verdict.hpp"

namespace affmatch::detail {

/// The quantities from which the confidence follows. Shares run from 0 to 1.
enum class Cue {
  Evidence,      ///< log(1 + nats).
  LookAlikes,    ///< The square of the same, of what many regions reach in this pair, right or wrong.
  Rival,         ///< The strength of the leading region's best rival, over its own.
  Agreement,     ///< As in MatchResult: by how much it exceeds what a look-alike may reach. Else 0.
  Contradicted,  ///< The share of the patches at which the images disagree.
  Obeying,       ///< The share of the regions' matches that obey the model.
  OnStructure,   ///< The share of the matches that have this witness.
  InDepth,       ///< 1 for an epipolar model.
  Uncertainty,   ///< log(1 + the model's uncertainty over that from which it is warned of).
  Degenerate,    ///< 1 for an epipolar model of one plane, or of a turn on the spot.
  OffPlane,      ///< How far the evidence off the main plane falls short of a safe lead over the look-alikes, as a log.
  Undecided,     ///< 1 where another motion, period or mirror image could be meant, or the cameras are in doubt.
  AlikeEdges,    ///< OnStructure times LookAlikes: edges are more easily alike than grey values.
  Count,
};

class Cues {
 public:
  double& operator[](Cue cue) { return values_[static_cast<std::size_t>(cue)]; }
  double operator[](Cue cue) const { return values_[static_cast<std::size_t>(cue)]; }
  std::vector<std::pair<std::string, double>> named() const;

 private:
  std::array<double, static_cast<std::size_t>(Cue::Count)> values_{};
};

/// A logistic function of the cues: the probability that the answer is not false.
double confidenceFrom(const Cues& cues, Witness first);

}  // namespace affmatch::detail
