// `./run confidence` fits these weights, and rewrites them. They are in the order of Cue.
#pragma once

#include <array>

namespace affmatch::detail {

/// Log odds for each unit of a cue: where pixels are the witness, and where only descriptors are.
struct CueWeight {
  const char* name;
  double onPixels;
  double onDescriptors;
};

inline constexpr CueWeight kBaseLogOdds{"base", -5.002, 0.561};
inline constexpr std::array<CueWeight, 12> kCueWeights{{
    {"evidence", 1.113, 0.444},
    {"look_alikes", -0.211, -0.170},
    {"rival", -1.523, 0.000},
    {"agreement", 0.984, 0.000},
    {"contradicted", 0.000, 0.000},
    {"obeying", 3.868, 1.209},
    {"on_structure", -0.401, 0.000},
    {"in_depth", 1.017, 0.967},
    {"uncertainty", -0.902, -1.438},
    {"degenerate", -0.768, -1.094},
    {"off_plane", 0.000, -0.363},
    {"undecided", -1.715, -0.857},
}};

}  // namespace affmatch::detail
