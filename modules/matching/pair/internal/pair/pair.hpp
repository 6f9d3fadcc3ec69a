#pragma once

#include <optional>
#include <vector>

#include "affmatch/matching/result.hpp"
#include "features/prepared_image.hpp"

namespace affmatch::detail {

/// How much a search may do. It is all that a preset sets.
struct Budget {
  double featureShare = 1;          ///< Features to detect, over the default for the image's size.
  int neighbours = 4;               ///< Nearest descriptors kept for each feature.
  double gridPoints = 9000;         ///< Points of the image at which a guided match is tried.
  double sufficientSupport = 0.12;  ///< The search stops at this support; see `isSufficient`.
};

Budget budgetOf(Preset preset);

/// The input of one search. It never changes.
struct Pair {
  /// An image that has only its pixels gets features once a proposer needs them.
  Features a;
  Features b;
  MatchOptions options;
  /// Rough matches from the caller, by region. Each may be off by half the scale of its frames.
  std::vector<Match> seeds = {};
  /// A motion that is explained already, and that no match may follow.
  std::optional<Eigen::Matrix3d> knownMotion = std::nullopt;
  /// Whether seeds may be rotated or scaled in a way that the model cannot be.
  bool anyShape = false;

  Budget budget() const { return budgetOf(options.preset); }
  bool alignsPixels() const { return options.align && hasPixels(a) && hasPixels(b); }
  /// Whether there may be matches that no detector has found.
  bool mayGuide() const { return alignsPixels() && options.guidedMatches; }
  Witness primaryVerifier() const { return alignsPixels() ? Witness::Grey : Witness::Descriptors; }
  /// The model that all matches must fit together.
  Model model() const { return options.multiInstance ? Model::None : options.model; }
  /// Whether nothing but the given matches is asked about.
  bool givenOnly() const { return !options.given.empty() && !options.guidedMatches; }

  /// Whether a rough match lies within the guess's error, and does not follow the known motion.
  bool allows(const Eigen::Vector2d& inA, const Eigen::Vector2d& inB) const;
  /// The same, and whether its affine transform is one that the model could have.
  bool allows(const Match& seed) const;
};

/// Both images, with features detected in those that have only their pixels.
std::array<Features, 2> withFeatures(const Features& a, const Features& b, const MatchOptions& options);

/// Throws std::invalid_argument unless the features are valid, oriented and, if asked, described.
void requireMatchable(const Features& features, bool needDescriptors);

/// The image's box, or that of the frames where its size is unknown.
Box extentOf(const Features& features);

inline double areaOf(const Box& box) { return std::max(1.0, (box.max - box.min).prod()); }

}  // namespace affmatch::detail
