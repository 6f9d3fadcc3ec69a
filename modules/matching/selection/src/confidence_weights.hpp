// `./run confidence` fits these weights, and rewrites them. They are in the order of Cue.
#pragma once

#include <array>

namespace affmatch::detail {

/// Log odds for each unit of a cue.
struct CueWeight {
  const char* name;
  std::array<double, 3> byBasis;  ///< In the order of Basis.
};

inline constexpr CueWeight kBaseLogOdds{"base", {-4.724, 0.561, 3.536}};
inline constexpr std::array<CueWeight, 15> kCueWeights{{
    {"evidence", {1.101, 0.444, 0.385}},
    {"repetition", {-0.148, -0.170, -0.106}},
    {"rival", {-1.280, 0.000, 0.000}},
    {"agreement", {16.754, 0.000, 0.000}},
    {"shortfall", {0.000, -2.000, -0.724}},
    {"inlier_ratio", {2.595, 1.209, 0.000}},
    {"on_structure", {2.500, 0.000, 0.000}},
    {"non_planar", {1.127, 0.967, 1.460}},
    {"uncertainty", {-0.853, -1.438, -0.904}},
    {"degenerate", {-0.932, -1.094, -2.147}},
    {"off_plane", {-0.022, -0.363, -0.401}},
    {"undecided", {-0.800, -0.500, -0.449}},
    {"repeated_edges", {-0.497, 0.000, 0.000}},
    {"gross_error", {-1.000, -1.000, 0.000}},
    {"miscalibrated", {-1.200, -0.800, -0.828}},
}};

}  // namespace affmatch::detail
