#include "search.hpp"

namespace affmatch::detail {
namespace {

void searchOwnFeatures(PairState& pair) { pair.matchCandidates(); }

/// Cheapest and likeliest first.
constexpr std::array kSteps{
    searchFromGuess,   searchOwnFeatures,    searchTemplate,      searchRectifiedViews,  //
    searchTiltedViews, searchRectifiedViews,                                             //
    searchSteepViews,  searchRectifiedViews,                                             //
    searchSignBlind,   searchSimilarities,   searchDenseFeatures, searchOffPlane,
};

}  // namespace

void search(PairState& pair) {
  for (const auto step : kSteps) {
    step(pair);
    if (pair.isAmple()) return;
  }
}

bool canSearchPixels(const PairState& pair) {
  return pair.options.simulateViews && pair.limits.viewRounds > 0 && pair.selection.firstWitness() == Witness::Grey;
}

}  // namespace affmatch::detail
