// `./run confidence` fits these weights, and rewrites them. They are in the order of Cue.
#pragma once

#include <array>

namespace affmatch::detail {

/// Log odds for each unit of a cue.
struct CueWeight {
  const char* name;
  std::array<double, 3> byBasis;  ///< In the order of Basis.
};

inline constexpr CueWeight kBaseLogOdds{"base", {-1.924, 1.176, 3.536}};
inline constexpr std::array<CueWeight, 17> kCueWeights{{
    {"evidence", {0.587, 0.229, 0.385}},
    {"look_alikes", {-0.035, -0.090, -0.106}},
    {"rival", {-1.501, 0.000, 0.000}},
    {"agreement", {4.931, 0.000, 0.000}},
    {"shortfall", {0.000, -2.670, -0.724}},
    {"obeying", {3.222, 2.196, 0.000}},
    {"on_structure", {1.201, 0.000, 0.000}},
    {"in_depth", {1.265, 0.908, 1.460}},
    {"uncertainty", {-1.045, -0.742, -0.904}},
    {"degenerate", {-0.502, 0.000, -2.147}},
    {"off_plane", {-0.330, -0.375, -0.401}},
    {"undecided", {-0.277, -0.209, -0.449}},
    {"alike_edges", {-0.403, 0.000, 0.000}},
    {"gross_error", {-0.193, -0.210, 0.000}},
    {"miscalibrated", {-0.934, -0.731, -0.828}},
    {"contradicted", {-1.043, 0.000, 0.000}},
    {"too_simple", {-6.483, -5.015, 0.000}},
}};

}  // namespace affmatch::detail
