// `./run confidence` fits these weights, and rewrites them. They are in the order of Cue.
#pragma once

#include <array>

namespace affmatch::detail {

struct CueWeight {
  const char* name;
  double weight;
};

inline constexpr double kBaseLogOdds = 7.737;
inline constexpr std::array<CueWeight, 17> kCueWeights{{
    {"evidence", 0.000},
    {"look_alikes", -0.491},
    {"tied", -0.204},
    {"rival", -1.301},
    {"cover", 0.645},
    {"agreement", 2.108},
    {"per_patch", 0.000},
    {"contradicted", -12.060},
    {"matches", -0.173},
    {"obeying", 3.977},
    {"on_structure", -3.326},
    {"on_descriptors", -5.931},
    {"in_depth", 1.085},
    {"mirror_lead", 0.000},
    {"uncertainty", -1.464},
    {"degenerate", -0.265},
    {"off_plane", -0.610},
}};

}  // namespace affmatch::detail
