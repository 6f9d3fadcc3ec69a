#pragma once

#include "pair/constraint.hpp"
#include "pair/regions.hpp"

/// What goes into verification, and what comes out.
namespace affmatch::detail {

enum class Growth {
  CoarsePass,  ///< The regions compete over a few grid points: enough to tell whether the pair is an easy one.
  Compete,     ///< They compete over the evenly spread grid points. Under a model, the regions so far stay as they are.
  Complete,    ///< The regions so far take the seeds that agree with them, and grow over all grid points.
  Cover,       ///< Every grid point is tried where the model's homography puts it. It needs no seeds.
  DepthEdges,  ///< Each match is tried again on the pixels that belong with its centre. It needs no seeds.
  MedianTest,  ///< Each match is compared with its neighbours. It needs no seeds.
  Adopt,       ///< Each seed joins the region that it names. Nothing grows.
};

/// Rough matches that have not been verified.
struct Seeds {
  std::vector<Match> matches;  ///< By region, the likeliest first.
  bool onStructure = false;    ///< Whether the orientation verifier tries them, and not the pair's primary one.
  Growth growth = Growth::Compete;
  Constraint model = {};
  /// Of A and B. Growth::Complete and Growth::Cover take them as further grid points.
  std::array<std::vector<Frame>, 2> features = {};
};

/// The regions that have won the competition under one verifier.
struct Winners {
  std::vector<VerifiedMatch> matches;
  std::size_t gridPoints = 0;  ///< That there were to cover.
  bool tied = false;           ///< Whether the leading region has a rival that explains its image area about as well.
  double rivalShare = 0;       ///< The strength of its best rival, over its own.
  double repetitionEvidence = 0;     ///< What many regions have reached, right or wrong, above chance. In nats.
  std::size_t gridPointsInView = 0;  ///< Those that the largest region's affine transform puts in both images.
};

struct RegionSet {
  std::vector<VerifiedMatch> matches;  ///< Of both verifiers, with all that has been added under a model.
  Winners primary;
  Winners structure;
  double repetitionEvidence = 0;  ///< The greater of the two.
  std::size_t beforeCover = 0;    ///< How many matches there were when Growth::Cover last began.
  bool coarse = false;            ///< Whether the regions come from Growth::CoarsePass.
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
