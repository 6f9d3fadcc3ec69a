#pragma once

#include "pair/constraint.hpp"
#include "pair/regions.hpp"

/// What goes into verification, and what comes out.
namespace affmatch::detail {

enum class Growth {
  Glance,    ///< The regions compete over a few sites: enough to tell whether the pair is an easy one.
  Compete,   ///< They compete over the evenly spread sites. Under a model, the regions so far stay as they are.
  Complete,  ///< The regions so far take the seeds that agree with them, and grow over all sites.
  Cover,     ///< Every site is tried where the model's homography puts it. It needs no seeds.
  Centre,    ///< Each match is tried again on the pixels that belong with its centre. It needs no seeds.
  Adopt,     ///< Each seed joins the region that it names. Nothing grows.
};

/// Rough matches that have not been verified.
struct Seeds {
  std::vector<Match> matches;  ///< By region, the likeliest first.
  bool onStructure = false;    ///< Whether they go before the witness of structure, and not the pair's first.
  Growth growth = Growth::Compete;
  Constraint model = {};
  /// Of A and B. Growth::Complete and Growth::Cover take them as further sites.
  std::array<std::vector<Frame>, 2> features = {};
};

/// The regions that have won their ground before one witness.
struct Winners {
  std::vector<VerifiedMatch> matches;
  std::size_t sites = 0;         ///< That there were to cover.
  bool tied = false;             ///< Whether the leading region has a rival that explains its ground about as well.
  double rivalShare = 0;         ///< The strength of its best rival, over its own.
  double lookAlikeEvidence = 0;  ///< What many regions have reached, right or wrong, above chance. In nats.
  double bestEvidence = -std::numeric_limits<double>::infinity();  ///< Of any region that has grown, winning or not.
  std::size_t sitesInView = 0;  ///< Those that the largest region's affinity puts in both images.
};

struct Findings {
  std::vector<VerifiedMatch> matches;  ///< Of both witnesses, with all that has been added under a model.
  Winners first;
  Winners structure;
  double lookAlikeEvidence = 0;            ///< The greater of the two.
  std::size_t beforeCover = 0;             ///< How many matches there were when Growth::Cover last began.
  std::vector<Match> structureSeeds = {};  ///< All that have competed on structure.
  bool glanced = false;                    ///< Whether the regions come from Growth::Glance.
};

/// Those of the witness that has found more evidence.
const Winners& decidingWinners(const Findings& findings);
/// The share of the sites in view that their largest region holds.
double coverOf(const Findings& findings);

struct Pair;

/// In nats. Among look-alikes, regions add up only if a model binds them.
double evidenceOf(const Pair& pair, const Findings& findings);
/// Whether the evidence is well above chance, and above what look-alikes reach, such as windows.
bool isStrong(const Pair& pair, const Findings& findings);

/// The model that binds the findings' matches.
struct Binding {
  Constraint model;
  std::optional<Constraint> rival;  ///< Another pose that they do not rule out.
};

/// What a search lacks.
enum class Need {
  Answer,  ///< Its evidence is weak.
  Depth,   ///< It has found one plane, and an epipolar model needs something off it.
  Nothing,
};

}  // namespace affmatch::detail
