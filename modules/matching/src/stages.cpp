// The pipeline's parts, one at a time. Each puts the images in order as the pipeline does, and so gives the same.
#include "affmatch/matching/stages.hpp"

#include "geometry/local_affinity.hpp"
#include "hypotheses/hypothesis.hpp"
#include "pair/transforms.hpp"
#include "propagation/candidates.hpp"
#include "propagation/propagation.hpp"
#include "verification/verification.hpp"

namespace affmatch {
namespace {

bool comeInOrder(const Features& a, const Features& b, const MatchOptions& options, bool needDescriptors) {
  validate(options);
  detail::requireMatchable(a, needDescriptors);
  detail::requireMatchable(b, needDescriptors);
  detail::StageTimer timer(options);
  return detail::isInOrder({a, b, options, timer});
}

std::vector<Candidate> otherWay(std::vector<Candidate> candidates) {
  for (Candidate& candidate : candidates) std::swap(candidate.a, candidate.b);
  return candidates;
}

std::vector<Match> otherWay(std::vector<Match> matches) {
  for (Match& match : matches) match = detail::reversed(match);
  return matches;
}

std::vector<Match> verifyInOrder(const detail::Pair& pair) {
  detail::Verification verification(pair);
  detail::RegionSet regionSet = pair.timer.run("competition", 0, [&] { return verification.verify({pair.seeds}, {}); });
  const detail::Seeds all{pair.seeds, false, detail::Growth::Complete, {}, {pair.a.frames, pair.b.frames}};
  regionSet = pair.timer.run("alignment", 0.5, [&] { return verification.verify(all, regionSet); });
  if (!detail::isPlanar(pair.options.model))
    regionSet = verification.verify({{}, false, detail::Growth::DepthEdges}, regionSet);
  std::vector<Match> matches = detail::matchesOf(regionSet.matches);
  detail::renumberRegions(matches);
  return matches;
}

}  // namespace

std::vector<Candidate> findCandidates(const Features& a, const Features& b, const MatchOptions& options) {
  const int neighbours = detail::budgetOf(options.preset).neighbours;
  if (comeInOrder(a, b, options, true)) return detail::CandidateSearch(a, b, neighbours).candidates();
  return otherWay(detail::CandidateSearch(b, a, neighbours).candidates());
}

std::vector<Match> propagateMatches(const Features& a, const Features& b, const std::vector<Candidate>& candidates,
                                    const MatchOptions& options) {
  if (comeInOrder(a, b, options, false)) return detail::propagate(a.frames, b.frames, candidates, options.minOverlap);
  return otherWay(detail::propagate(b.frames, a.frames, otherWay(candidates), options.minOverlap));
}

std::vector<Match> verifyMatches(const Features& a, const Features& b, const std::vector<Match>& propagated,
                                 const MatchOptions& options) {
  const bool inOrder = comeInOrder(a, b, options, false);
  for (const Match& match : propagated) {
    if (!detail::isPlausible(match.local) || !match.a.centre.allFinite() || !match.b.centre.allFinite())
      throw std::invalid_argument("a match has no usable position or local affinity");
  }
  detail::StageTimer timer(options);
  const detail::Pair pair{a, b, options, timer, propagated};
  return inOrder ? verifyInOrder(pair) : otherWay(verifyInOrder(detail::reversed(pair)));
}

std::optional<FittedModel> fitModel(std::vector<Match>& matches, const MatchOptions& options) {
  validate(options);
  return options.model == Model::None ? std::nullopt : detail::fitAndKeep(matches, options);
}

}  // namespace affmatch
