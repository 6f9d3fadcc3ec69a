#pragma once

#include "pair/constraint.hpp"
#include "pair/regions.hpp"

/// What goes into verification, and what comes out.
namespace affmatch::detail {

/// Rough matches that have not been verified.
struct Seeds {
  std::vector<Match> matches;  ///< By region, the likeliest first.
  bool onStructure = false;    ///< Whether the orientation verifier tries them, and not the pair's primary one.
  bool coarse = false;         ///< Whether they grow over only a few grid points: enough to tell an easy pair.
};

/// How many of the images' own features, of those that the preset has, the search has matched.
enum class MatchedFeatures { None, Some, All };

/// The regions that have won the competition under one verifier.
struct Winners {
  Regions regions;
  std::size_t gridPoints = 0;  ///< That there were to cover.
  bool tied = false;           ///< Whether the leading region has a rival that explains its image area about as well.
  double rivalShare = 0;       ///< The strength of its best rival, over its own.
  double repetitionEvidence = 0;     ///< What many regions have reached, right or wrong, above chance. In nats.
  std::size_t gridPointsInView = 0;  ///< Those that the largest region's affine transform puts in both images.
  bool promising = false;            ///< Whether any region, winning or not, has been likelier to be true than chance.
};

struct RegionSet {
  Regions regions;  ///< Of both verifiers, with all that has been added under a model.
  Winners primary;
  Winners structure;
  double repetitionEvidence = 0;  ///< The greater of the two.
  bool coarse = false;            ///< Whether the regions come from coarse seeds.
};

/// Those of the verifier that has found more evidence.
const Winners& decidingWinners(const RegionSet& regionSet);

struct Pair;

/// In nats. Among repeated structures, regions add up only under a model.
double evidenceOf(const Pair& pair, const RegionSet& regionSet);
/// The evidence over the least that is well above chance, and above what repeated structure reaches. From 1 on, the
/// regions are significant.
double significanceOf(const Pair& pair, const RegionSet& regionSet);

/// Whether a competing region explains the same area about as well, before the deciding verifier.
bool isTied(const RegionSet& regionSet);

}  // namespace affmatch::detail
