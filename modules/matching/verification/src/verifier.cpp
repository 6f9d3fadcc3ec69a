#include "verifier.hpp"

#include "geometry/local_affinity.hpp"
#include "propagation/agreement.hpp"
#include "threads/parallel.hpp"

namespace affmatch::detail {
namespace {

constexpr double kDetectionError = 0.6;  // of a feature's scale
constexpr double kLikelySeed = 0.2;      // its distinctness
constexpr double kScalesPerStep = 2.5;
constexpr std::size_t kMatchesPerTask = 1;
constexpr double kAlwaysUnexplained = 0.02;  // of a patch's variance: resampling alone leaves as much

}  // namespace

std::vector<VerifiedMatch> Verifier::verifySeeds(const std::vector<Match>& proposals) const {
  return parallelCollect<VerifiedMatch>(
      proposals.size(), kMatchesPerTask, [&](std::size_t begin, std::size_t end, std::vector<VerifiedMatch>& out) {
        for (std::size_t i = begin; i < end; ++i) {
          const Match& seed = proposals[i];
          const double scale = std::sqrt(std::abs((SharedPixels(seed.local).fromA * seed.a.axes).determinant()));
          std::optional<VerifiedMatch> verified =
              verify(seed, {kDetectionError * scale, scale / kScalesPerStep, seed.score >= kLikelySeed}).verified;
          if (!verified) continue;
          Match& match = verified->match;
          if (match.kind == MatchKind::Guided) match.b.axes = match.local * match.a.axes;
          match.overlap = shapeOverlap(match);
          if (match.overlap >= task.minOverlap) out.push_back(*verified);
        }
      });
}

bool Verifier::isInView(const Match& match) const {
  const auto holds = [](const Features& f, const Frame& frame) {
    return !f.pixels || f.pixels->contains(frame.centre);
  };
  return holds(task.anchor, match.a) && holds(task.target, match.b);
}

double leadOver(double correlation, double rival) {
  return std::log((1 + kAlwaysUnexplained - square(rival)) / (1 + kAlwaysUnexplained - square(correlation)));
}

}  // namespace affmatch::detail
