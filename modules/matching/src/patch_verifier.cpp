#include "patch_verifier.hpp"

#include "agreement.hpp"
#include "base/parallel.hpp"
#include "geometry/local_affinity.hpp"

namespace affmatch::detail {
namespace {

// A detected match has its descriptors to speak for it as well.
constexpr double kMinDetectedCorrelation = 0.75;
constexpr double kMinGuidedCorrelation = 0.8;
constexpr double kMinCoreCorrelation = 0.7;
constexpr double kMaxUncertainty = 0.55;  // shared pixels
constexpr double kCaptureRange = 2;       // samples; from farther off, alignment needs a coarser patch first
constexpr double kMaxStep = 2;            // of a patch that is coarser only because the finer ones fail
constexpr double kDetectionDoubt = 0.6;   // of a feature's scale
constexpr double kScalesPerStep = 2.5;
constexpr std::size_t kMatchesPerTask = 4;

}  // namespace

std::optional<Alignment> PatchVerifier::convincing(const Match& proposal, const Placement& guess, double step) const {
  const auto alignment = alignPatches(anchor_.pyramid(), target_.pyramid(), proposal.a.centre, guess, step);
  const double least = proposal.kind == MatchKind::Detected ? kMinDetectedCorrelation : kMinGuidedCorrelation;
  const bool good = alignment && alignment->correlation >= least && alignment->coreCorrelation >= kMinCoreCorrelation;
  return good ? alignment : std::nullopt;
}

std::optional<VerifiedMatch> PatchVerifier::verify(const Match& proposal, double doubt, double likelyStep) const {
  const Placement guess{proposal.b.centre, proposal.local};
  double step = 1;
  while (step * kCaptureRange * 1.5 < doubt || 2 * step < likelyStep) step *= 2;
  std::optional<Alignment> best = convincing(proposal, guess, step);
  if (best) {
    while (best->step > 1) {
      const auto finer = convincing(proposal, {best->placement.point, guess.linear}, best->step / 2);
      if (!finer) break;
      best = finer;
    }
  } else if (step < std::max(kMaxStep, likelyStep)) {  // one image may be blurred or noisy
    best = convincing(proposal, guess, 2 * step);
  }
  if (!best || best->uncertainty > kMaxUncertainty * std::sqrt(best->step)) return std::nullopt;

  VerifiedMatch verified{proposal, best->step, proposal.kind == MatchKind::Detected ? proposal.score : 0};
  verified.match.b.centre = best->placement.point;
  verified.match.local = best->placement.linear;
  verified.match.score = best->correlation;
  const bool allowed = anchor_.contains(proposal.a.centre) && target_.contains(best->placement.point) &&
                       constraint_.admits(verified.match);
  return allowed ? std::optional(verified) : std::nullopt;
}

std::vector<VerifiedMatch> PatchVerifier::verifyDetected(const std::vector<Match>& proposals) const {
  return parallelCollect<VerifiedMatch>(
      proposals.size(), kMatchesPerTask, [&](std::size_t begin, std::size_t end, std::vector<VerifiedMatch>& out) {
        for (std::size_t i = begin; i < end; ++i) {
          const Match& match = proposals[i];
          const double scale = std::sqrt(std::abs((SharedPixels(match.local).fromA * match.a.axes).determinant()));
          std::optional<VerifiedMatch> verified = verify(match, kDetectionDoubt * scale, scale / kScalesPerStep);
          if (!verified) continue;
          verified->match.overlap = shapeOverlap(verified->match);
          if (verified->match.overlap >= minOverlap_) out.push_back(*verified);
        }
      });
}

}  // namespace affmatch::detail
