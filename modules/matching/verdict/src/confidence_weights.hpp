// `./run confidence` fits these weights, and rewrites them. They are in the order of Cue.
#pragma once

#include <array>

namespace affmatch::detail {

struct CueWeight {
  const char* name;
  double weight;
};

inline constexpr double kBaseLogOdds = -3.5;
inline constexpr std::array<CueWeight, 17> kCueWeights{{
{"evidence", 2}, {"look_alikes", -1.5}, {"tied", -12}, {"rival", 0}, {"cover", 0}, {"agreement", 0}, {"per_patch", 0}, {"contradicted", 0}, {"matches", 0}, {"obeying", 0},
{"on_structure", 0}, {"on_descriptors", 0}, {"in_depth", 0}, {"mirror_lead", -8}, {"uncertainty", 0}, {"degenerate", 0}, {"off_plane", 0},
}};

}  // namespace affmatch::detail
