// `./run confidence` fits these weights, and rewrites them. They are in the order of Cue.
#pragma once

#include <array>

namespace affmatch::detail {

/// Log odds for each unit of a cue.
struct CueWeight {
  const char* name;
  std::array<double, 3> byBasis;  ///< In the order of Basis.
};

inline constexpr CueWeight kBaseLogOdds{"base", {1.505, 1.176, 3.536}};
inline constexpr std::array<CueWeight, 17> kCueWeights{{
    {"evidence", {0.000, 0.229, 0.385}},
    {"look_alikes", {-0.054, -0.090, -0.106}},
    {"rival", {-0.671, 0.000, 0.000}},
    {"agreement", {3.940, 0.000, 0.000}},
    {"shortfall", {-2.496, -2.670, -0.724}},
    {"obeying", {4.982, 2.196, 0.000}},
    {"on_structure", {-2.076, 0.000, 0.000}},
    {"in_depth", {0.261, 0.908, 1.460}},
    {"uncertainty", {-1.417, -0.742, -0.904}},
    {"degenerate", {0.000, 0.000, -2.147}},
    {"off_plane", {-0.217, -0.375, -0.401}},
    {"undecided", {-0.423, -0.209, -0.449}},
    {"alike_edges", {-0.264, 0.000, 0.000}},
    {"gross_error", {0.000, -0.210, 0.000}},
    {"miscalibrated", {-0.785, -0.731, -0.828}},
    {"contradicted", {0.000, 0.000, 0.000}},
    {"too_simple", {-6.447, -5.015, 0.000}},
}};

}  // namespace affmatch::detail
