// The proposers that add to an answer, under its model.
#include "sources.hpp"

namespace affmatch::detail {
namespace {

constexpr double kUnalignedSlack = 2;      // shared pixels added to the model's limit for a detector's positions
constexpr double kExtrapolationSlack = 4;  // times the limit: a model from one corner is only roughly right elsewhere
constexpr double kWorthwhileGrowth = 1.1;  // of the matches, for another cover

bool hasLines(const Pair& pair, const Known& known) {
  return isEpipolar(known.binding.model.kind) && pair.options.rematchUnderModel;
}

std::optional<Proposal> candidatesAlong(const Constraint& lines, const Pair& pair, FeaturePool pool) {
  if (!pool.search) return std::nullopt;
  const Features &a = pool.search->a(), &b = pool.search->b();
  std::vector<Candidate> admitted;
  std::copy_if(pool.candidates.begin(), pool.candidates.end(), std::back_inserter(admitted), [&](const Candidate& c) {
    return lines.admits({a.frames[c.a], b.frames[c.b]}, kUnalignedSlack);
  });
  pool.propagated = propagateAllowed(pair, a, b, admitted);
  return Proposal{{pool.propagated, false, Growth::Compete, lines}, pool};
}

Proposal overAllSites(const Known& known, Growth growth, const Constraint& model) {
  return {{{}, false, growth, model, {known.pool.own[0].frames, known.pool.own[1].frames}}};
}

}  // namespace

std::optional<Proposal> proposeAlongLines(const Pair& pair, const Known& known) {
  return hasLines(pair, known) ? candidatesAlong(known.binding.model, pair, known.pool) : std::nullopt;
}

std::optional<Proposal> proposeAlongLinesOnStructure(const Pair& pair, const Known& known) {
  if (!hasLines(pair, known) || known.findings.structure.matches.empty()) return std::nullopt;
  return Proposal{{known.findings.structureSeeds, true, Growth::Compete, known.binding.model}};
}

std::optional<Proposal> proposeAlongRivalLines(const Pair& pair, const Known& known) {
  if (!hasLines(pair, known) || !known.binding.rival) return std::nullopt;
  return candidatesAlong(*known.binding.rival, pair, known.pool);
}

std::optional<Proposal> proposeCompletion(const Pair& pair, const Known& known) {
  const bool sure = hasLines(pair, known) && !known.binding.rival;
  Proposal proposal = overAllSites(known, Growth::Complete, sure ? known.binding.model : Constraint());
  proposal.seeds.matches = known.pool.propagated;
  return proposal;
}

std::optional<Proposal> proposeCover(const Pair& pair, const Known& known) {
  const Findings& findings = known.findings;
  const bool grows = !findings.glanced && static_cast<double>(findings.matches.size()) >=
                                              kWorthwhileGrowth * static_cast<double>(findings.beforeCover);
  if (!isPlane(known.binding.model.kind) || !pair.options.rematchUnderModel || (findings.beforeCover > 0 && !grows))
    return std::nullopt;
  Proposal proposal = overAllSites(known, Growth::Cover, known.binding.model);
  if (!findings.glanced && findings.matches.size() < 2 * pair.budget().ampleMatches)
    proposal.seeds.model.maxError *= kExtrapolationSlack;
  return proposal;
}

std::optional<Proposal> proposeCentres(const Pair& pair, const Known& known) {
  if (isPlane(pair.options.model) || pair.firstWitness() != Witness::Grey) return std::nullopt;
  return Proposal{{{}, false, Growth::Centre, known.binding.model}};
}

}  // namespace affmatch::detail
