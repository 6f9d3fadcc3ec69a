// `./run confidence` fits these weights, and rewrites them. They are in the order of Cue.
#pragma once

#include <array>

namespace affmatch::detail {

/// Log odds for each unit of a cue: where pixels are the verifier, and where only descriptors are.
struct CueWeight {
  const char* name;
  double onPixels;
  double onDescriptors;
};

inline constexpr CueWeight kBaseLogOdds{"base", -4.724, 0.561};
inline constexpr std::array<CueWeight, 15> kCueWeights{{
    {"evidence", 1.101, 0.444},
    {"repetition", -0.148, -0.170},
    {"rival", -1.280, 0.000},
    {"agreement", 16.754, 0.000},
    {"shortfall", 0.000, -2.000},
    {"inlier_ratio", 2.595, 1.209},
    {"on_structure", 2.500, 0.000},
    {"non_planar", 1.127, 0.967},
    {"uncertainty", -0.853, -1.438},
    {"degenerate", -0.932, -1.094},
    {"off_plane", -0.022, -0.363},
    {"undecided", -0.8, -0.5},
    {"repeated_edges", -0.497, 0.000},
    {"gross_error", -1.000, -1.000},
    {"miscalibrated", -1.2, -0.8},
}};

}  // namespace affmatch::detail
