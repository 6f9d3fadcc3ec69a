#include "search.hpp"

#include "pair/ablation.hpp"

namespace affmatch::detail {
namespace {

constexpr std::array kPassNames{"whole", "any shape", "rest", "mirror"};

bool isPoseInDoubt(const Hypothesis& hypothesis) {
  constexpr double kMaxDegrees = 2;
  if (!hypothesis.fit || !hypothesis.fit->model.pose) return false;
  const RelativePose& pose = *hypothesis.fit->model.pose;
  return std::max(pose.rotationUncertainty, pose.translationUncertainty) > kMaxDegrees;
}

}  // namespace

Search::Search(Pair pair, SearchPass pass, Context& context, std::vector<Round>& log)
    : pair_(std::move(pair)), pass_(pass), context_(context), log_(log), verification_(pair_, context.deadline) {
  state_.pool.own = {pair_.a, pair_.b};
}

Hypotheses Search::run() {
  const auto next = [&] { return nextProposer(pair_, state_, context_.deadline); };
  const auto form = [&] {
    return context_.timer.run("model", 0, [&] { return formHypotheses(pair_, state_.regionSet); });
  };
  while (const Proposer* proposer = next()) {
    ask(*proposer);
    if (isSufficient(pair_, state_.regionSet, state_.pool.matched)) break;
  }
  Hypotheses hypotheses = form();
  // More of the same surface would not help an uncertain pose, but any further surface would.
  state_.poseInDoubt = !hypotheses.empty() && pair_.options.preset == Preset::Default && isPoseInDoubt(hypotheses[0]);
  if (state_.poseInDoubt && next() != nullptr) {
    while (const Proposer* proposer = next()) ask(*proposer);
    hypotheses = form();
  }
  for (Hypothesis& hypothesis : hypotheses) hypothesis.pass = pass_;
  return hypotheses;
}

void Search::ask(const Proposer& proposer) {
  constexpr double kTellingSeconds = 0.1;  // a shorter round says little about the machine's pace
  state_.asked.push_back(&proposer);
  runRound(proposer.name, proposer.seconds, [&] {
    const double start = context_.deadline.elapsed(), usual = scaledToImages(proposer.seconds);
    Proposal proposal = proposer.propose(pair_, state_, context_.timer);
    if (proposal.pool && usual > kTellingSeconds)
      context_.deadline.measurePace(context_.deadline.elapsed() - start, usual);
    if (proposal.pool) state_.pool = std::move(*proposal.pool);
    state_.regionSet = context_.timer.run(proposal.seeds.onStructure ? "structure" : "competition", 0.55, [&] {
      return verification_.compete(proposal.seeds, std::move(state_.regionSet), static_cast<int>(log_.size()));
    });
    state_.lastSeeds = std::move(proposal.seeds.matches);
    return state_.lastSeeds.size();
  });
}

bool Search::runRound(const char* name, double seconds, const std::function<std::size_t()>& work) {
  const double start = context_.deadline.elapsed();
  // A round cannot be stopped before its seeds are there, so one that would not end in time is not begun.
  if (!isEnabled(name) || (seconds > 0 && !context_.deadline.allowsUsual(scaledToImages(seconds)))) return false;
  const std::size_t seeds = work();
  log_.push_back({name, kPassNames.at(static_cast<std::size_t>(pass_)), static_cast<int>(seeds),
                  static_cast<int>(matchCount(state_.regionSet.regions)), context_.deadline.elapsed() - start});
  return true;
}

double Search::scaledToImages(double seconds) const {
  constexpr double kMinWork = 0.6, kMaxWork = 1.2;  // megapixels
  const double megapixels = (areaOf(extentOf(pair_.a)) + areaOf(extentOf(pair_.b))) / 2e6;
  // Only the images' own features grow with their size. All else works on reduced copies.
  return seconds * std::clamp(megapixels, kMinWork, state_.pool.search ? kMaxWork : megapixels + kMaxWork);
}

}  // namespace affmatch::detail
