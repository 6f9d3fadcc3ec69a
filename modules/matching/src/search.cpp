#include "search.hpp"

#include "pair/ablation.hpp"

namespace affmatch::detail {
namespace {

constexpr std::array kPassNames{"whole", "any shape", "rest", "mirror"};
constexpr int kMaxCovers = 4;

const char* stageOf(const Seeds& seeds) {
  if (seeds.growth >= Growth::Complete) return "alignment";
  return seeds.onStructure ? "structure" : "competition";
}

bool isPoseInDoubt(const Hypothesis& hypothesis) {
  constexpr double kMaxDegrees = 2;
  if (!hypothesis.fit || !hypothesis.fit->model.pose) return false;
  const RelativePose& pose = *hypothesis.fit->model.pose;
  return std::max(pose.rotationUncertainty, pose.translationUncertainty) > kMaxDegrees;
}

}  // namespace

Search::Search(Pair pair, SearchPass pass, std::vector<Round>& log)
    : pair_(std::move(pair)), pass_(pass), log_(log), verification_(pair_) {
  state_.pool.own = {pair_.a, pair_.b};
}

Hypotheses Search::run() {
  while (const Proposer* proposer = nextProposer(pair_, state_)) {
    play(*proposer);
    if (isSufficient(pair_, state_.regionSet, state_.pool.partial)) break;
  }
  Hypotheses hypotheses = formHypotheses(pair_, state_.regionSet);
  // More of the same surface would not help an uncertain pose, but any further surface would.
  state_.poseInDoubt = !hypotheses.empty() && pair_.options.preset == Preset::Default && isPoseInDoubt(hypotheses[0]);
  if (state_.poseInDoubt && nextProposer(pair_, state_) != nullptr) {
    while (const Proposer* proposer = nextProposer(pair_, state_)) play(*proposer);
    hypotheses = formHypotheses(pair_, state_.regionSet);
  }
  for (Hypothesis& hypothesis : hypotheses) hypothesis.pass = pass_;
  return hypotheses;
}

Hypothesis Search::densify(Hypothesis hypothesis, Phase phase) {
  const auto adoptHypothesis = [&] {
    state_.regionSet = hypothesis.regionSet;
    state_.model = constraintOf(pair_.options, hypothesis.fit);
    state_.hasSecondPose = hypothesis.fit && !hypothesis.fit->rivals.empty();
  };
  adoptHypothesis();
  for (const Proposer& proposer : schedule()) {
    if (proposer.phase != phase) continue;
    for (int turn = 0; turn < kMaxCovers && !state_.regionSet.matches.empty() && proposer.applies(pair_, state_);
         ++turn) {
      const std::optional<Growth> growth = play(proposer);
      if (hypothesis.fit && (growth == Growth::Complete || growth == Growth::Cover || growth == Growth::MedianTest)) {
        hypothesis = fitHypothesis(pair_, std::move(state_.regionSet));
        adoptHypothesis();
      }
      if (growth != Growth::Cover) break;
    }
  }
  hypothesis.regionSet = state_.regionSet;
  return withoutRunnerUp(pair_, std::move(hypothesis));
}

std::optional<Growth> Search::play(const Proposer& proposer) {
  constexpr double kTellingSeconds = 0.1;  // a shorter round says little about the machine's pace
  constexpr double kPaceMargin = 1.3;
  Deadline& deadline = pair_.deadline;
  const double start = deadline.elapsed(), usual = usualSeconds(proposer);
  state_.played.emplace_back(proposer.name);
  // A round cannot be stopped before its seeds are there, so one that would not end in time is not begun.
  if (!isEnabled(proposer.name) || (usual > 0 && !deadline.allows(pace_ * usual))) return std::nullopt;

  auto [seeds, pool] = proposer.propose(pair_, state_);
  if (pool && usual > kTellingSeconds) pace_ = kPaceMargin * (deadline.elapsed() - start) / usual;
  if (pool) state_.pool = std::move(*pool);
  state_.regionSet =
      pair_.timer.run(stageOf(seeds), proposer.phase == Phase::Search ? 0.55 : 0.85, [&, &seeds = seeds] {
        return verification_.verify(seeds, std::move(state_.regionSet), static_cast<int>(log_.size()));
      });
  log_.push_back({proposer.name, kPassNames.at(static_cast<std::size_t>(pass_)), static_cast<int>(seeds.matches.size()),
                  static_cast<int>(state_.regionSet.matches.size()), deadline.elapsed() - start});
  state_.lastSeeds = std::move(seeds.matches);
  return seeds.growth;
}

double Search::usualSeconds(const Proposer& proposer) const {
  constexpr double kMinWork = 0.6, kMaxWork = 1.2;  // megapixels
  const double megapixels = (areaOf(extentOf(pair_.a)) + areaOf(extentOf(pair_.b))) / 2e6;
  // Only the images' own features grow with their size. All else works on reduced copies.
  return proposer.seconds * std::clamp(megapixels, kMinWork, state_.pool.search ? kMaxWork : megapixels + kMaxWork);
}

}  // namespace affmatch::detail
