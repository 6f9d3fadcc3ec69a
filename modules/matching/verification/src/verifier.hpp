#pragma once

#include <memory>
#include <optional>

#include "pair/constraint.hpp"
#include "pair/pair.hpp"
#include "pair/regions.hpp"

namespace affmatch::detail {

/// A point of the anchor image, whose partner can be looked for.
struct GridPoint {
  Frame frame;  ///< Its axes matter only if it is a feature.
  int feature = -1;
};

/// What is known of a proposed match before it is tried.
struct Prediction {
  double searchRadius = 0;  ///< How far off it may be, in shared pixels.
  double step = 1;          ///< That worked nearby.
  bool mayBeFaint = false;  ///< Whether it is likely enough to be worth a larger patch, where the usual one fails.
  bool faint = false;       ///< Whether that was needed nearby.
};

/// What a verifier says of one proposed match.
struct VerifierResult {
  std::optional<VerifiedMatch> verified;
  bool contradicts = false;  ///< Both images show something there, and it is not the same.
};

/// How growth and the weighing of evidence differ between the verifiers.
struct VerifierTraits {
  Witness witness = Witness::Grey;
  double patchRadius = 0;            ///< Samples within which two matches share their evidence.
  double axesLength = 0;             ///< A match's own affine transform counts as points this many samples from it.
  std::size_t attemptsPerMatch = 0;  ///< What a growth earns with each match.
  double contradictionCost = 0;      ///< Nats, for each separate patch.
  /// Nats. An epipolar model needs small regions off the plane, and will itself tell them from chance.
  double minEpipolarEvidence = 0;
};

/// Decides whether a proposed match from the anchor to the target is one, and puts it in its exact place.
class Verifier {
 public:
  struct Task {
    const Features& anchor;
    const Features& target;
    Constraint constraint;
    double minOverlap;
  };

  Verifier(Task given, const VerifierTraits& own) : task(std::move(given)), traits(own) {}
  virtual ~Verifier() = default;

  virtual VerifierResult verify(const Match& proposal, const Prediction& expected) const = 0;

  /// The same for seeds, in parallel. Their scales say how far off they may be, and their ellipses must still overlap.
  virtual std::vector<VerifiedMatch> verifySeeds(const std::vector<Match>& proposals) const;

  /// In nats: how much likelier this match is between views of one surface than by chance, were it the only one.
  virtual double evidenceOf(const VerifiedMatch& verified) const = 0;

  /// Evenly spread, about `spacing` pixels apart, wherever there is texture. So their number measures an area.
  virtual std::vector<GridPoint> findGridPoints(double spacing) const = 0;

  /// Shared pixels between the samples of a patch, unless the neighbours know better.
  virtual double usualStep(const Eigen::Matrix2d& /*linear*/) const { return 1; }

  /// Whether both points are in their images and masks.
  bool isInView(const Match& match) const;

  const Task task;
  const VerifierTraits traits;
};

/// These two need both images' pixels.
std::unique_ptr<Verifier> makePhotometricVerifier(const Verifier::Task& task);
std::unique_ptr<Verifier> makeOrientationVerifier(const Verifier::Task& task);
std::unique_ptr<Verifier> makeDescriptorVerifier(const Verifier::Task& task);

/// By how much a correlation rules out its rival's: the log of the ratio of what the two leave unexplained.
double leadOver(double correlation, double rival);

}  // namespace affmatch::detail
