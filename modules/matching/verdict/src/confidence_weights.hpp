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

inline constexpr CueWeight kBaseLogOdds{"base", 7.48, 1.65};
inline constexpr std::array<CueWeight, 13> kCueWeights{{
    {"evidence", 0.35, 0},
    {"look_alikes", -1.1, -0.4},
    {"rival", 0, -1.61},
    {"cover", 1.87, 0},
    {"agreement", 4.1, 0},
    {"contradicted", -15.12, 0},
    {"obeying", 4.66, 3.3},
    {"on_structure", -4.48, 0},
    {"in_depth", 0.39, 0.76},
    {"mirror_lead", 0, 0},
    {"uncertainty", -0.89, -1.36},
    {"degenerate", -0.69, -0.48},
    {"off_plane", -0.57, -0.42},
}};

}  // namespace affmatch::detail
