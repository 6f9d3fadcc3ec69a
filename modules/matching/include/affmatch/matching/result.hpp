#pragma once

#include <Eigen/Core>
#include <array>
#include <optional>
#include <string>
#include <vector>

#include "affmatch/geometry/frame.hpp"
#include "affmatch/geometry/transform.hpp"
#include "affmatch/matching/options.hpp"
#include "affmatch/matching/warning.hpp"

namespace affmatch {

enum class MatchKind {
  Detected,  ///< Both features were detected, and their descriptors are near.
  Guided,    ///< Detected in one image, and found in the other by aligning the patches.
};

/// "detected" or "guided".
const char* toString(MatchKind kind);

/// What a match was verified on.
enum class Witness {
  Descriptors,  ///< Its descriptors and ellipses alone, without alignment.
  Grey,         ///< The grey values of its patches.
  Structure,    ///< The orientations of their edges, whatever their sign and strength. Less accurate.
  None,         ///< Nothing: it is the caller's, as given, and an inlier to the model.
};

/// "descriptors", "grey", "structure" or "none".
const char* toString(Witness witness);

struct Match {
  /// The frames' centres are the matched points. Alignment moves one of them off its feature.
  Frame a;
  Frame b;
  /// The linear part of the affine transform from A to B around this match: a planar model's
  /// Jacobian, or else the fit to the matches around it on its own surface. The two frames differ by it only roughly.
  Eigen::Matrix2d local = Eigen::Matrix2d::Identity();
  /// The Jaccard index of b's ellipse and a's as `local` carries it over, both at kRegionMagnification.
  double overlap = 0;
  /// Higher is better, up to 1: the patches' correlation, or without alignment the descriptors' distinctness.
  double score = 0;
  /// Index in MatchResult::regions.
  int region = 0;
  MatchKind kind = MatchKind::Detected;
  /// Indices in the images' Features; -1 for a point that is none of them.
  int featureA = -1;
  int featureB = -1;
  Witness witness = Witness::Descriptors;
  /// Of b's position, given a's, in B's pixels. Zero where unknown.
  Eigen::Matrix2d covariance = Eigen::Matrix2d::Zero();
  /// Index in MatchOptions::given, or -1. Its point in A is then exactly the given one.
  int given = -1;
  /// How far `b` lies from the given point, in B's pixels. A false match may have been moved to where it is right.
  double moved = 0;
  /// With a pose that has a baseline. Empty where the rays do not meet in front of both cameras.
  std::optional<ScenePoint> point = std::nullopt;
};

/// A connected set of matches whose local affine transforms agree: one surface, as a rule.
struct Region {
  int matchCount = 0;
  Affinity affinity;          ///< The least-squares fit to its matches, from A to B.
  std::string proposer = {};  ///< The one whose seed it grew from, as in MatchResult::rounds.
};

/// A motion that the pair holds beside the result, or another pose that the result's own matches allow.
struct Alternative {
  int matchCount = 0;
  std::vector<Eigen::Vector2d> outlineA;  ///< The convex hull of its matches.
  std::vector<Eigen::Vector2d> outlineB;
  std::optional<FittedModel> model;
  bool still = false;  ///< Whether it is fixed to the frame.
  bool mirrored = false;
};

/// One turn of the search.
struct Round {
  std::string proposer;
  std::string searched;  ///< "whole", with "any shape", the "rest" beside a static part, or the "mirror" image.
  int seeds = 0;
  int matches = 0;  ///< Of all rounds, that stood after it.
  double seconds = 0;
};

/// One copy of A in B.
struct Instance {
  std::vector<int> regions;
  Eigen::Matrix3d homography;
  std::array<Eigen::Vector2d, 4> outline;  ///< A's corners in B, clockwise from the top left.
};

struct StageTime {
  std::string stage;
  double seconds = 0;
};

struct MatchResult {
  std::vector<Match> matches;   ///< By region. Empty where the images share nothing.
  std::vector<Region> regions;  ///< Largest first.
  std::optional<FittedModel> model;
  std::vector<Instance> instances;  ///< With MatchOptions::multiInstance.
  /// How many features took part, those of synthesised views included.
  int featureCountA = 0;
  int featureCountB = 0;
  /// These and the rounds' seconds are the only part of a result that differs from run to run.
  std::vector<StageTime> times;
  /// What is in doubt about the result. Where there are no matches, it says why.
  std::vector<Warning> warnings;
  /// Whether B is a mirror image of A. All is in B's own pixels, so the local affine transforms have negative
  /// determinants.
  bool mirrored = false;
  std::vector<Round> rounds = {};
  /// The probability that the result is not false: that most matches are right, and the model is not far off.
  /// 0 without matches.
  double confidence = 0;
  /// The other motions, the largest first. There may be some where there is no result.
  std::vector<Alternative> alternatives = {};
  /// Of the texture that the result puts in view in both images, the share that agrees. Known only for a plane.
  std::optional<double> agreement = std::nullopt;
  /// The quantities from which the confidence follows, by name. They serve to fit it, and may change.
  std::vector<std::pair<std::string, double>> cues = {};
  /// For each of the caller's matches, whether it is correct as it was given.
  std::vector<bool> inliers = {};
  /// The part of the scene for which the model holds: the share of the verified matches, and their convex hull in A.
  std::optional<double> inlierRatio = std::nullopt;
  std::vector<Eigen::Vector2d> outlineA = {};
};

/// The result as MatchOptions::guess for the next frame of a video: its homography, or for a non-planar scene the
/// affine transform that fits its matches best. Empty without matches.
std::optional<Eigen::Matrix3d> guessFrom(const MatchResult& result);

}  // namespace affmatch
