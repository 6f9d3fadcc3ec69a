#include "search.hpp"

namespace affmatch::detail {
namespace {

void searchOwnFeatures(PairState& pair) { pair.matchCandidates(); }

/// Cheapest and likeliest first.
constexpr std::array kSteps{
    searchOwnFeatures, searchRectifiedViews,  //
    searchTiltedViews, searchRectifiedViews,  //
    searchSteepViews,  searchRectifiedViews,
};

}  // namespace

void search(PairState& pair) {
  for (const auto step : kSteps) {
    step(pair);
    if (pair.leadingRegion().size() >= pair.limits.ampleRegion) return;
  }
}

}  // namespace affmatch::detail
