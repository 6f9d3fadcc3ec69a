#pragma once

#include <array>

#include "selection/selection.hpp"

namespace affmatch::detail {

/// The quantities from which the confidence follows. Shares run from 0 to 1.
enum class Cue {
  Evidence,     ///< log(1 + nats).
  Repetition,   ///< The square of the same, of what many regions reach in this pair, right or wrong.
  Rival,        ///< The strength of the leading region's best rival, over its own.
  Agreement,    ///< As in MatchResult: by how much it exceeds what a repeated structure may reach. Else 0.
  Shortfall,    ///< log(1 + what chance and repetition reach, over the evidence).
  InlierRatio,  ///< The share of the regions' matches that fit the model.
  OnStructure,  ///< The share of the matches that have this verifier.
  NonPlanar,    ///< 1 for an epipolar model.
  Uncertainty,  ///< log(1 + the model's uncertainty over that from which it is warned of).
  Degenerate,   ///< 1 for an epipolar model of one plane, or of a pure rotation.
  OffPlane,   ///< How far the evidence off the main plane falls short of a safe lead over the repeated structures, as a
              ///< log.
  Undecided,  ///< Evidence, where another motion, period, mirror image or fundamental matrix fits too. Else 0.
  RepeatedEdges,  ///< OnStructure times Repetition: edges are more easily alike than grey values.
  GrossError,     ///< Minus the log of the chance that the uncertainty leaves the model usable.
  Miscalibrated,  ///< Evidence, where the intrinsics do not fit. Else 0.
  Contradicted,   ///< The share of the patches at which the images disagree.
  TooSimple,      ///< Takes the place of Uncertainty where a more general model fits: that error is known, not feared.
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

/// What the matches' evidence rests on. Each has weights of its own.
enum class Basis { Pixels, Descriptors, Points };

/// A logistic function of the cues: the probability that the result is not false.
double confidenceFrom(const Cues& cues, Basis basis);

}  // namespace affmatch::detail
