#include "search.hpp"

#include <set>

namespace affmatch::detail {
namespace {

constexpr std::array kPassNames{"whole", "rest", "mirror"};

// For the time limit.
constexpr double kLeastWork = 0.6;  // megapixels
constexpr double kMostWork = 1.2;
constexpr double kTellingSeconds = 0.1;  // a shorter round says little about the machine's pace
constexpr double kPaceMargin = 1.3;

const char* stageOf(const Seeds& seeds) {
  if (seeds.growth >= Growth::Complete) return "alignment";
  return seeds.onStructure ? "structure" : "competition";
}

}  // namespace

Search::Search(Pair pair, SearchPass pass, std::vector<Round>& log)
    : pair_(std::move(pair)), pass_(pass), log_(log), verification_(pair_) {
  state_.pool.own = {pair_.a, pair_.b};
}

std::optional<Growth> Search::play(const Proposer& proposer) {
  StageTimer& timer = pair_.timer;
  const double start = timer.elapsed();
  const double megapixels = (areaOf(extentOf(pair_.a)) + areaOf(extentOf(pair_.b))) / 2e6;
  // Only the own features grow with the images; all else works on reduced copies.
  const double usual =
      proposer.seconds * std::clamp(megapixels, kLeastWork, state_.pool.search ? kMostWork : megapixels + kMostWork);
  std::optional<Proposal> proposal = timer.hasTimeFor(pace_ * usual) ? proposer.propose(pair_, state_) : std::nullopt;
  if (proposal && proposal->pool && usual > kTellingSeconds) pace_ = kPaceMargin * (timer.elapsed() - start) / usual;
  state_.lastSeeds.clear();
  if (!proposal) return std::nullopt;
  if (proposal->pool) state_.pool = std::move(*proposal->pool);
  Seeds& seeds = proposal->seeds;
  state_.regionSet = timer.run(stageOf(seeds), seeds.model.kind == Model::None ? 0.55 : 0.85, [&] {
    return verification_.verify(seeds, std::move(state_.regionSet), static_cast<int>(log_.size()));
  });
  log_.push_back({proposer.name, kPassNames.at(static_cast<std::size_t>(pass_)), static_cast<int>(seeds.matches.size()),
                  static_cast<int>(state_.regionSet.matches.size()), timer.elapsed() - start});
  state_.lastSeeds = std::move(seeds.matches);
  return seeds.growth;
}

Contenders Search::find() {
  Need need = Need::Answer;
  std::set<std::string> played;
  for (const Proposer& proposer : searchingProposers()) {
    const bool due = need <= proposer.meets && played.count(proposer.name) == 0 &&
                     (proposer.isDue == nullptr || proposer.isDue(pair_, state_));
    if (!due || !play(proposer)) continue;
    played.insert(proposer.name);
    need = needOf(pair_, state_.regionSet);
  }
  Contenders found;
  for (Hypothesis& hypothesis : formHypotheses(pair_, state_.regionSet))
    found.push_back({pass_, std::move(hypothesis)});
  return found;
}

Hypothesis Search::finish(Hypothesis answer) {
  state_.regionSet = answer.regionSet;
  for (const Proposer& proposer : finishingProposers()) {
    state_.constraints = constraintsOf(pair_.options, answer.fit);
    const std::optional<Growth> growth = state_.regionSet.matches.empty() ? std::nullopt : play(proposer);
    // Rounds along the lines of one sure model cannot change it much.
    if (!growth || growth >= Growth::DepthEdges || (growth == Growth::Compete && !state_.constraints.rival)) continue;
    answer = fitHypothesis(pair_, std::move(state_.regionSet));
    state_.regionSet = answer.regionSet;
  }
  answer.regionSet = state_.regionSet;
  return answer;
}

}  // namespace affmatch::detail
