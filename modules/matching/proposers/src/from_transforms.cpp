// The proposers whose seeds come from a transform of a whole image.
#include "geometry/local_affinity.hpp"
#include "global_alignment.hpp"
#include "imaging/global_search.hpp"
#include "sources.hpp"

namespace affmatch::detail {
namespace {

/// Samples across the part that the images have in common, from coarse to fine.
namespace sides {
const std::vector<double> kGuess{60, 120, 240};
const std::vector<double> kFirstAlignment{100};
const std::vector<double> kLaterAlignments{140, 220};
}  // namespace sides

/// How many rough maps are taken from each search.
namespace maps {
constexpr std::size_t kShifts = 6;
constexpr std::size_t kTemplatePlaces = 8;
constexpr std::size_t kSimilarities = 10;
constexpr std::size_t kFollowedSimilarities = 3;
}  // namespace maps

constexpr SeedGrid kCloseGuessGrid{8, 0.03};
constexpr SeedGrid kShiftGrid{8, 0.015};
constexpr SeedGrid kTemplateGrid{4, 0.08};

Eigen::Matrix3d guessOf(const Pair& pair) { return pair.options.guess.value_or(Eigen::Matrix3d::Identity()); }

Proposal placesOfTemplate(const Pair& pair, StageTimer& timer, bool rotated) {
  const bool inB = pair.a.pixels->area() < pair.b.pixels->area();
  const PreparedImage &small = inB ? *pair.a.pixels : *pair.b.pixels, &large = inB ? *pair.b.pixels : *pair.a.pixels;
  return timer.run("template", 0.6, [&] {
    Proposal proposal;
    for (const Affinity& place : likelyPlaces(small.pyramid(), large.pyramid(), maps::kTemplatePlaces, rotated))
      appendRegions(seedsOn(kTemplateGrid, small, large, toHomography(place)), proposal.seeds.matches);
    for (Match& seed : proposal.seeds.matches) seed = inB ? seed : reversed(seed);
    return proposal;
  });
}

}  // namespace

Proposal proposeCloseGuess(const Pair& pair, const SearchState& /*state*/, StageTimer& /*timer*/) {
  return Proposal{{seedsOn(kCloseGuessGrid, *pair.a.pixels, *pair.b.pixels, guessOf(pair))}};
}

Proposal proposeGuess(const Pair& pair, const SearchState& /*state*/, StageTimer& timer) {
  return timer.run("guess", 0.4, [&] {
    return Proposal{{refineAlignment(*pair.a.pixels, *pair.b.pixels, {guessOf(pair)}, sides::kGuess).seeds}};
  });
}

Proposal proposeShifts(const Pair& pair, const SearchState& /*state*/, StageTimer& timer) {
  const PreparedImage &a = *pair.a.pixels, &b = *pair.b.pixels;
  return timer.run("global", 0.4, [&] {
    Proposal proposal;
    const auto allows = [&](const Eigen::Vector2d& shift) { return pair.allows({0, 0}, shift); };
    for (const Affinity& shift : likelyShifts(a.pyramid(), b.pyramid(), maps::kShifts, allows))
      appendRegions(seedsOn(kShiftGrid, a, b, toHomography(shift)), proposal.seeds.matches);
    return proposal;
  });
}

Proposal proposeTemplate(const Pair& pair, const SearchState& /*state*/, StageTimer& timer) {
  return placesOfTemplate(pair, timer, false);
}

Proposal proposeRotatedTemplate(const Pair& pair, const SearchState& /*state*/, StageTimer& timer) {
  return placesOfTemplate(pair, timer, true);
}

Proposal proposeSimilarities(const Pair& pair, const SearchState& /*state*/, StageTimer& timer) {
  const PreparedImage &a = *pair.a.pixels, &b = *pair.b.pixels;
  return timer.run("global", 0.7, [&] {
    std::vector<GlobalAlignment> alignments;
    for (const Affinity& map : likelySimilarities(a.structure(), b.structure(), maps::kSimilarities))
      alignments.push_back(refineAlignment(a, b, {toHomography(map)}, sides::kFirstAlignment));
    std::stable_sort(alignments.begin(), alignments.end(),
                     [](const GlobalAlignment& p, const GlobalAlignment& q) { return p.score > q.score; });
    Proposal proposal{{{}, true}};
    for (std::size_t i = 0; i < std::min(maps::kFollowedSimilarities, alignments.size()) && alignments[i].score > 0;
         ++i)
      appendRegions(refineAlignment(a, b, alignments[i], sides::kLaterAlignments).seeds, proposal.seeds.matches);
    return proposal;
  });
}

}  // namespace affmatch::detail
