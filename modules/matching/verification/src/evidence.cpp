// A region's evidence is that of its patches, less a cost for each contradiction, less the log of the places tried.
// Contradictions lie along a region's rim, so an occluder costs little, and disagreement scattered among the matches
// costs much. A small template that agrees all over has no rim.
#include "evidence.hpp"

#include <numeric>

#include "affmatch/geometry/overlap.hpp"
#include "geometry/local_affinity.hpp"
#include "imaging/block_matching.hpp"
#include "threads/parallel.hpp"

namespace affmatch::detail {
namespace {

constexpr int kWeighedMatches = 48;    // of a region; the others are taken to be like them
constexpr double kShapesTried = 1000;  // rotations, scales and slants that one patch tells apart

/// The image area in the anchor on which a match was verified.
Frame patchOf(const VerifiedMatch& one, const Verifier& verifier) {
  const double radius = verifier.traits.patchRadius * (one.pooled ? std::sqrt(kPooledBlocks) : 1) * one.step;
  return {one.match.a.centre, radius * SharedPixels(one.match.local).inA};
}

/// How many times over the patches from `first` on cover this one: the sum of their overlaps with it, over its area.
double coverageOf(const Frame& patch, const ClaimMap& claims, int first) {
  const Ellipse own = Ellipse::fromFrame(patch, 1);
  std::vector<Ellipse> others;  // neighbours in a region have the same shape
  claims.forEachNear({patch.centre, 2 * patch.axes}, [&](int other) {
    if (other >= first) others.push_back(Ellipse::fromFrame({claims[other].match.a.centre, patch.axes}, 1));
  });
  const std::vector<double> shared = intersectionAreas(std::vector(others.size(), own), others);
  return std::max(1.0, std::accumulate(shared.begin(), shared.end(), 0.0) / own.area());
}

}  // namespace

RegionEvidence weighRegion(const ClaimMap& claims, int first, int contradictions, const Verifier& verifier) {
  const int count = claims.size() - first;
  if (count == 0) return {};
  const int samples = std::min(count, kWeighedMatches);
  const auto sample = [&](int k) -> const VerifiedMatch& {
    return claims[first + (2 * k + 1) * count / (2 * samples)];
  };
  std::array<double, kWeighedMatches> evidence{}, coverage{};
  runTasks(samples, [&](int k) {
    evidence[k] = verifier.evidenceOf(sample(k));
    coverage[k] = coverageOf(patchOf(sample(k), verifier), claims, first);
  });
  double patches = 0;  // that do not overlap
  double sum = 0;
  double patchArea = 0;  // in the anchor
  for (int k = 0; k < samples; ++k) {
    const Frame patch = patchOf(sample(k), verifier);
    const double share = static_cast<double>(count) / samples / coverage[k];
    patches += share;
    sum += share * evidence[k];
    patchArea += std::log(kPi * patch.axes.determinant()) / samples;
  }
  patchArea = std::exp(patchArea);
  const double contradicting = contradictions * std::min(1.0, square(claims.rules().spacing) / patchArea);
  const double zoom = claims[first].match.local.determinant();
  const double placesInAnchor = std::max(1.0, areaOf(extentOf(verifier.task.anchor)) / (patchArea * patches));
  const double placesInTarget = std::max(1.0, areaOf(extentOf(verifier.task.target)) / (patchArea * zoom));
  const double tried = std::log(placesInAnchor * placesInTarget * kShapesTried);
  return {sum - verifier.traits.contradictionCost * contradicting - tried, patches, contradicting, sum / patches};
}

}  // namespace affmatch::detail
