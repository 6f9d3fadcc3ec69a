#pragma once

#include "affmatch/matching/options.hpp"

namespace affmatch::detail {

/// What a preset sets.
struct PresetLimits {
  double regionShare;       ///< Regions to detect, over the default for the image's size.
  int neighbours;           ///< Nearest descriptors kept for each feature.
  double sites;             ///< Cells of the image in which a guided match is looked for.
  int viewRounds;           ///< At most. With none, no other step looks at the pixels again either.
  std::size_t ampleRegion;  ///< The sites that one region must cover for no more views to be simulated.
};

PresetLimits limitsOf(Preset preset);

}  // namespace affmatch::detail
