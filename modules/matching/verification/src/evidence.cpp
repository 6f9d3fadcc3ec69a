// A region's evidence is that of its patches, less a cost for each contradiction, less the log of the places tried.
// Contradictions lie along a region's rim, so an occluder costs little, and disagreement scattered among the matches
// costs much. A small template that agrees all over has no rim.
#include "evidence.hpp"

#include "base/parallel.hpp"
#include "geometry/local_affinity.hpp"
#include "imaging/block_matching.hpp"

namespace affmatch::detail {
namespace {

constexpr int kWeighedMatches = 48;    // of a region; the others are taken to be like them
constexpr double kShapesTried = 1000;  // turns, scales and slants that one patch tells apart
constexpr std::size_t kSamplesPerTask = 2;

}  // namespace

Weighed weighRegion(const ClaimMap& claims, int first, int contradictions, const Verifier& verifier) {
  const int count = claims.size() - first;
  if (count == 0) return {};
  const int samples = std::min(count, kWeighedMatches);
  const auto sample = [&](int k) -> const VerifiedMatch& {
    return claims[first + (2 * k + 1) * count / (2 * samples)];
  };
  std::array<double, kWeighedMatches> evidence{};
  parallelFor(samples, kSamplesPerTask,
              [&](std::size_t k) { evidence[k] = verifier.evidenceOf(sample(static_cast<int>(k))); });
  double patches = 0;  // that do not overlap
  double sum = 0;
  double patchArea = 0;  // in the anchor
  for (int k = 0; k < samples; ++k) {
    const VerifiedMatch& one = sample(k);
    const Frame patch{one.match.a.centre, verifier.traits.patchRadius * (one.pooled ? std::sqrt(kPooledBlocks) : 1) *
                                              one.step * SharedPixels(one.match.local).inA};
    const Eigen::Matrix2d toPatch = patch.axes.inverse();
    int sharing = 0;
    claims.forEachNear(patch, [&](int other) {
      sharing += static_cast<int>(other >= first &&
                                  (toPatch * (claims[other].match.a.centre - patch.centre)).squaredNorm() < 1);
    });
    const double share = static_cast<double>(count) / samples / std::max(sharing, 1);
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
  return {{sum - verifier.traits.contradictionCost * contradicting - tried, patches, contradicting}, sum / patches};
}

}  // namespace affmatch::detail
