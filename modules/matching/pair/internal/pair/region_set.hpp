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
  Adopt,       ///< Each seed joins the region that it names. Nothing grows.
};

/// Rough matches that have not been verified.
struct Seeds {
  std::vector<Match> matches;  ///< By region, the likeliest first.
  bool onStructure = false;    ///< Whether they go before the verifier of structure, and not the pair's first.
  Growth growth = Growth::Compete;
  Constraint model = {};
  /// Of A and B. Growth::Complete and Growth::Cover take them as further grid points.
  std::array<std::vector<Frame>, 2> features = {};
};

/// The regions that have won their image area before one verifier.
struct Winners {
  std::vector<VerifiedMatch> matches;
  std::size_t gridPoints = 0;  ///< That there were to cover.
  bool tied = false;           ///< Whether the leading region has a rival that explains its image area about as well.
  double rivalShare = 0;       ///< The strength of its best rival, over its own.
  double repetitionEvidence = 0;  ///< What many regions have reached, right or wrong, above chance. In nats.
  double bestEvidence = -std::numeric_limits<double>::infinity();  ///< Of any region that has grown, winning or not.
  std::size_t gridPointsInView = 0;  ///< Those that the largest region's affine transform puts in both images.
};

struct RegionSet {
  std::vector<VerifiedMatch> matches;  ///< Of both verifiers, with all that has been added under a model.
  Winners first;
  Winners structure;
  double repetitionEvidence = 0;           ///< The greater of the two.
  std::size_t beforeCover = 0;             ///< How many matches there were when Growth::Cover last began.
  std::vector<Match> structureSeeds = {};  ///< All that have competed on structure.
  bool coarse = false;                     ///< Whether the regions come from Growth::CoarsePass.
};

/// Those of the verifier that has found more evidence.
const Winners& decidingWinners(const RegionSet& regionSet);
/// The share of the grid points in view that their largest region holds.
double coverOf(const RegionSet& regionSet);

struct Pair;

/// In nats. Among repeated structures, regions add up only if a model binds them.
double evidenceOf(const Pair& pair, const RegionSet& regionSet);
/// Whether the evidence is well above chance, and above what repeated structures reach, such as windows.
bool isStrong(const Pair& pair, const RegionSet& regionSet);

/// The model that binds the regions' matches.
struct ModelConstraints {
  Constraint model;
  std::optional<Constraint> rival;  ///< Another pose that they do not rule out.
};

/// What a search lacks.
enum class Need {
  Answer,  ///< Its evidence is weak.
  Nothing,
};

}  // namespace affmatch::detail
