#include "pair_state.hpp"
#include "worth.hpp"

namespace affmatch::detail {
namespace {

constexpr double kAmpleShare = 0.5;  // of a small image's sites
constexpr double kAmpleStructureShare = 0.25;
constexpr double kAmpleMatchWorth = 0.4;  // nats
constexpr double kAmpleLead = 10;         // over the look-alikes

std::size_t largestRegion(const Winners& winners) {
  std::map<int, std::size_t> sizes;
  std::size_t largest = 0;
  for (const VerifiedMatch& one : winners.matches) largest = std::max(largest, ++sizes[one.match.region]);
  return largest;
}

/// Regions add up only where one model binds them. Otherwise each may be a look-alike by itself.
double worthOf(const std::vector<VerifiedMatch>& matches, bool bound = true) {
  std::map<int, double> regions;
  for (const VerifiedMatch& one : matches) regions[one.match.region] = std::max(0.0, one.regionWorth);
  double sum = 0;
  for (const auto& [region, worth] : regions) sum = bound ? sum + worth : std::max(sum, worth);
  return sum;
}

}  // namespace

PairState::PairState(Features first, Features second, MatchOptions given, StageTimer& stageTimer)
    : a(std::move(first)),
      b(std::move(second)),
      options(std::move(given)),
      limits(limitsOf(options.preset)),
      timer(stageTimer),
      selection(a, b, options) {}

CandidateSearch& PairState::pool() {
  if (pool_) return *pool_;
  return pool_.emplace(
      timer.run("candidates", kDetectionShare, [&] { return CandidateSearch(a, b, limits.neighbours); }));
}

std::array<int, 2> PairState::featureCounts() const {
  return {static_cast<int>((pool_ ? pool_->a() : a).frames.size()),
          static_cast<int>((pool_ ? pool_->b() : b).frames.size())};
}

std::vector<Match> PairState::propagate(const Features& inA, const Features& inB, std::vector<Candidate> some) {
  const auto isStill = [&](const Candidate& c) {
    return (inA.frames[c.a].centre - inB.frames[c.b].centre).norm() < minMotion;
  };
  if (minMotion > 0) some.erase(std::remove_if(some.begin(), some.end(), isStill), some.end());
  return timer.run("propagation", 0.5, [&] { return propagateMatches(inA, inB, some, options); });
}

void PairState::matchCandidates() {
  const CandidateSearch& features = pool();
  candidates = timer.run("candidates", 0, [&] { return features.candidates(); });
  propagated = propagate(features.a(), features.b(), candidates);
  judge(selection.firstWitness(), propagated);
}

void PairState::judge(Witness witness, std::vector<Match> seeds) {
  if (seeds.empty()) return;
  const bool onStructure = witness == Witness::Structure;
  Winners& winners = onStructure ? structure : plain;
  if (onStructure) appendRegions(seeds, structureSeeds);
  // The last round's winners enter again, first, so that more seeds never lose what fewer had found.
  std::vector<VerifiedMatch> former = onStructure ? matches : plain.matches;
  for (VerifiedMatch& winner : former) {
    winner.match.region = -1 - winner.match.region;
    winner.match.score = winner.distinctness;
    seeds.push_back(winner.match);
    if (!onStructure) propagated.push_back(winner.match);
  }
  Constraint moving;
  moving.minMotion = minMotion;
  winners = timer.run(onStructure ? "structure" : "competition", 0.55,
                      [&] { return selection.select(witness, seeds, moving); });
  lookAlikeWorth = std::max(lookAlikeWorth, winners.contest.lookAlikeWorth);
  matches = selection.join(plain.matches, structure.matches);
}

void PairState::complete(const Constraint& model) {
  Constraint constraint = model;
  constraint.minMotion = minMotion;
  matches = timer.run("alignment", 0.85, [&] { return selection.complete(matches, propagated, constraint); });
}

void PairState::refuse(Warning reason) {
  matches.clear();
  warnings = {std::move(reason)};
}

std::vector<Match> PairState::leadingRegion() const {
  std::vector<Match> all = matchesOf(matches);
  renumberRegions(all);
  all.erase(std::find_if(all.begin(), all.end(), [](const Match& m) { return m.region > 0; }), all.end());
  return all;
}

bool PairState::isAmple() const {
  const auto covers = [](const Winners& winners, double share) {
    return static_cast<double>(largestRegion(winners)) > share * static_cast<double>(winners.sites);
  };
  // A site is worth about a nat.
  const bool overwhelming = worthOf(plain.matches, options.model != Model::None) >
                                static_cast<double>(limits.ampleRegion) + kAmpleLead * lookAlikeWorth &&
                            2 * plain.matches.size() > limits.ampleRegion;
  // A facade that is off by a storey covers as much, but each patch of it says little.
  const bool distinct = worthOf(structure.matches) > kAmpleMatchWorth * static_cast<double>(structure.matches.size());
  return overwhelming || largestRegion(plain) >= limits.ampleRegion || covers(plain, kAmpleShare) ||
         (distinct && covers(structure, kAmpleStructureShare));
}

double PairState::worth() const { return worthOf(matches, options.model != Model::None || lookAlikeWorth == 0); }

bool PairState::isTrusted() const { return worth() >= kTrustedWorth + kTrustedLead * lookAlikeWorth; }

bool PairState::isTied() const {
  if (matches.empty()) return plain.contest.tied || structure.contest.tied;
  return worthOf(plain.matches) >= worthOf(structure.matches) ? plain.contest.tied : structure.contest.tied;
}

}  // namespace affmatch::detail
