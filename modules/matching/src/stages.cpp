// The pipeline's parts, one at a time. Each puts the images in order as the pipeline does, and so gives the same.
#include "affmatch/matching/stages.hpp"

#include "geometry/local_affinity.hpp"
#include "hypotheses/hypothesis.hpp"
#include "pair/transforms.hpp"
#include "propagation/candidates.hpp"
#include "propagation/propagation.hpp"
#include "search.hpp"
#include "threads/parallel.hpp"

namespace affmatch {
namespace {

bool comeInOrder(const Features& a, const Features& b, const MatchOptions& options, bool needDescriptors) {
  validate(options);
  detail::requireMatchable(a, needDescriptors);
  detail::requireMatchable(b, needDescriptors);
  return detail::isInOrder({a, b, options});
}

std::vector<Candidate> otherWay(std::vector<Candidate> candidates) {
  for (Candidate& candidate : candidates) std::swap(candidate.a, candidate.b);
  return candidates;
}

std::vector<Match> otherWay(std::vector<Match> matches) {
  for (Match& match : matches) match = detail::reversed(match);
  return matches;
}

}  // namespace

std::vector<Candidate> findCandidates(const Features& a, const Features& b, const MatchOptions& options) {
  const detail::ThreadLimit threads(options.threads);
  const int neighbours = detail::budgetOf(options.preset).neighbours;
  if (comeInOrder(a, b, options, true)) return detail::CandidateSearch(a, b, neighbours).candidates();
  return otherWay(detail::CandidateSearch(b, a, neighbours).candidates());
}

std::vector<Match> propagateMatches(const Features& a, const Features& b, const std::vector<Candidate>& candidates,
                                    const MatchOptions& options) {
  const detail::ThreadLimit threads(options.threads);
  if (comeInOrder(a, b, options, false)) return detail::propagate(a.frames, b.frames, candidates, options.minOverlap);
  return otherWay(detail::propagate(b.frames, a.frames, otherWay(candidates), options.minOverlap));
}

std::vector<Match> verifyMatches(const Features& a, const Features& b, const std::vector<Match>& propagated,
                                 const MatchOptions& options) {
  const detail::ThreadLimit threads(options.threads);
  const bool inOrder = comeInOrder(a, b, options, false);
  for (const Match& match : propagated) {
    if (!detail::isPlausible(match.local) || !match.a.centre.allFinite() || !match.b.centre.allFinite())
      throw std::invalid_argument("a match has no usable position or local affinity");
  }
  detail::Deadline deadline(options.timeLimit);
  detail::Context context(options, deadline);
  detail::Pair pair{a, b, options, propagated};
  pair.options.given.clear();
  std::vector<Round> rounds;
  detail::Search search(inOrder ? pair : detail::reversed(pair), detail::SearchPass::Whole, context, rounds);
  search.ask(detail::schedule().front());  // the caller's seeds
  std::vector<Match> matches = detail::matchesOf(search.densify({search.state().regionSet, {}}).regionSet.regions);
  detail::renumberRegions(matches);
  return inOrder ? matches : otherWay(matches);
}

std::optional<FittedModel> fitModel(std::vector<Match>& matches, const MatchOptions& options) {
  validate(options);
  if (options.model == Model::Essential && !options.intrinsicsA)
    throw std::invalid_argument("without the images, the essential model needs the intrinsics");
  const detail::ThreadLimit threads(options.threads);
  return options.model == Model::None ? std::nullopt : detail::fitAndKeep(matches, options);
}

}  // namespace affmatch
