#include "search.hpp"

#include <set>

namespace affmatch::detail {
namespace {

constexpr std::array kLookNames{"whole", "rest", "mirror"};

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

Search::Search(Pair pair, Look look, std::vector<Round>& log)
    : pair_(std::move(pair)), look_(look), log_(log), verification_(pair_) {
  known_.pool.own = {pair_.a, pair_.b};
}

std::optional<Growth> Search::play(const Proposer& proposer) {
  StageTimer& timer = pair_.timer;
  const double start = timer.elapsed();
  const double megapixels = (areaOf(extentOf(pair_.a)) + areaOf(extentOf(pair_.b))) / 2e6;
  // Only the own features grow with the images; all else works on reduced copies.
  const double usual =
      proposer.seconds * std::clamp(megapixels, kLeastWork, known_.pool.search ? kMostWork : megapixels + kMostWork);
  std::optional<Proposal> proposal = timer.hasTimeFor(pace_ * usual) ? proposer.propose(pair_, known_) : std::nullopt;
  if (proposal && proposal->pool && usual > kTellingSeconds) pace_ = kPaceMargin * (timer.elapsed() - start) / usual;
  known_.lastSeeds.clear();
  if (!proposal) return std::nullopt;
  if (proposal->pool) known_.pool = std::move(*proposal->pool);
  Seeds& seeds = proposal->seeds;
  known_.findings = timer.run(stageOf(seeds), seeds.model.kind == Model::None ? 0.55 : 0.85, [&] {
    return verification_.verify(seeds, std::move(known_.findings), static_cast<int>(log_.size()));
  });
  log_.push_back({proposer.name, kLookNames.at(static_cast<std::size_t>(look_)), static_cast<int>(seeds.matches.size()),
                  static_cast<int>(known_.findings.matches.size()), timer.elapsed() - start});
  known_.lastSeeds = std::move(seeds.matches);
  return seeds.growth;
}

Contenders Search::find() {
  Need need = Need::Answer;
  std::set<std::string> played;
  for (const Proposer& proposer : searchingProposers()) {
    const bool due = need <= proposer.meets && played.count(proposer.name) == 0 &&
                     (proposer.isDue == nullptr || proposer.isDue(pair_, known_));
    if (!due || !play(proposer)) continue;
    played.insert(proposer.name);
    need = needOf(pair_, known_.findings);
  }
  Contenders found;
  for (Explanation& explanation : explain(pair_, known_.findings)) found.push_back({look_, std::move(explanation)});
  return found;
}

Explanation Search::finish(Explanation answer) {
  known_.findings = answer.findings;
  for (const Proposer& proposer : finishingProposers()) {
    known_.binding = bindingOf(pair_.options, answer.fit);
    const std::optional<Growth> growth = known_.findings.matches.empty() ? std::nullopt : play(proposer);
    // Rounds along the lines of one sure model cannot change it much.
    if (!growth || growth >= Growth::Centre || (growth == Growth::Compete && !known_.binding.rival)) continue;
    answer = bound(pair_, std::move(known_.findings));
    known_.findings = answer.findings;
  }
  answer.findings = known_.findings;
  return answer;
}

}  // namespace affmatch::detail
