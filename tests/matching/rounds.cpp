// The schedule, the proposers and the verification, each by itself; and the deadline, on a clock that the test drives.
#include <set>

#include "affmatch/io/results.hpp"
#include "matching/match_prepared.hpp"
#include "proposers/proposers.hpp"
#include "search.hpp"
#include "support/pairs.hpp"
#include "verification/verification.hpp"

using namespace affmatch;
using namespace affmatch::test;

namespace {

struct PreparedPair : PlanarPair {
  MatchOptions options = with(Model::Homography);
  detail::StageTimer timer{options};
  detail::Deadline deadline;
  Features first = withImage({}, a), second = withImage({}, b);

  detail::Pair pair() { return {first, second, options}; }

  /// The proposers that are asked if none finds enough.
  std::string turns(bool positiveEvidence = true) {
    detail::SearchState state;
    state.regionSet.primary.promising = positiveEvidence;
    std::string names;
    while (const detail::Proposer* proposer = detail::nextProposer(pair(), state, deadline)) {
      names += (names.empty() ? "" : ", ") + std::string(state.asked.emplace_back(proposer)->name);
      if (std::set<std::string>{"glance", "strong features", "features"}.count(proposer->name) > 0)
        state.pool = proposer->propose(pair(), state, timer).pool.value();
    }
    return names;
  }

  static const detail::Proposer& proposerNamed(const std::string& name) {
    return *std::find_if(detail::schedule().begin(), detail::schedule().end(),
                         [&](const detail::Proposer& one) { return one.name == name; });
  }

  detail::Seeds seedsOf(const std::string& name) {
    detail::SearchState state;
    state.pool =
        proposerNamed(name == "strong features" ? "glance" : "features").propose(pair(), state, timer).pool.value();
    return proposerNamed(name).propose(pair(), state, timer).seeds;
  }

  /// Under a clock that advances by a millisecond whenever it is read.
  MatchResult matchWithin(double seconds) {
    detail::Deadline limited(seconds, [now = 0.0]() mutable { return now += 0.001; });
    return detail::matchPrepared(first, second, options, limited);
  }

  void giveTrueMatches() {
    for (int i = 0; i < 144; ++i) {
      const Eigen::Vector2d point = Eigen::Vector2d(110, 70) + 12 * Eigen::Vector2i(i % 12, i / 12).cast<double>();
      options.given.push_back({point, projected(point, truth)});
    }
  }
};

}  // namespace

BOOST_AUTO_TEST_SUITE(matching)

BOOST_FIXTURE_TEST_CASE(each_proposer_has_one_turn_in_an_order_that_suits_the_options, PreparedPair) {
  BOOST_TEST(turns() == "glance, strong features, features, sign-blind, similarities, tilted views, dense features");
  BOOST_TEST(turns(false) == "glance, strong features, features, sign-blind, similarities, tilted views");
  options.model = Model::Fundamental;
  BOOST_TEST(turns() == "glance, strong features, features, tilted views, sign-blind, similarities, dense features");
  options.model = Model::Essential;
  BOOST_TEST(turns() == "glance, strong features, features, tilted views, sign-blind, similarities");
  options.simulateViews = false;
  options.guess = truth;
  BOOST_TEST(turns() == "guess, glance, strong features, features");
  giveTrueMatches();
  options.guidedMatches = false;
  BOOST_TEST(turns() == "given");
}

BOOST_FIXTURE_TEST_CASE(each_proposer_leads_with_seeds_on_the_true_surface, PreparedPair) {
  truth = scenes::viewChange(kPairSize, kPairSize, 0.5, 0.9);
  second = withImage({}, scenes::warped(a, truth, kPairSize));
  options.guess = moved(2, -1) * truth;
  giveTrueMatches();
  for (const char* name : {"given", "close guess", "guess", "near guess", "glance", "strong features", "features",
                           "tilted views", "sign-blind", "similarities"}) {
    BOOST_TEST_CONTEXT(name) {
      std::vector<double> errors;
      for (const Match& seed : seedsOf(name).matches) {
        if (seed.region == 0) errors.push_back((projected(seed.a.centre, truth) - seed.b.centre).norm());
      }
      BOOST_REQUIRE_GT(errors.size(), 20);
      BOOST_TEST(median(errors) < 3);
    }
  }
}

BOOST_FIXTURE_TEST_CASE(each_step_of_the_cascade_keeps_the_features_before_it, PreparedPair) {
  detail::SearchState state;
  for (int step = 0; step < 3; ++step) {
    const detail::Proposer& proposer = *detail::nextProposer(pair(), state, deadline);
    const Features before = state.pool.own[0];
    state.asked.push_back(&proposer);
    state.pool = proposer.propose(pair(), state, timer).pool.value();
    const detail::FeaturePool& pool = state.pool;
    BOOST_TEST((pool.matched == (step < 2 ? detail::MatchedFeatures::Some : detail::MatchedFeatures::All)));
    BOOST_REQUIRE_GT(pool.own[0].frames.size(), before.frames.size());
    for (std::size_t i = 0; i < before.frames.size(); ++i)
      BOOST_REQUIRE(pool.own[0].frames[i].axes == before.frames[i].axes);
    BOOST_TEST(pool.candidates.size() == detail::CandidateSearch(pool.own[0], pool.own[1], 4).candidates().size());
  }
}

BOOST_FIXTURE_TEST_CASE(candidates_are_held_to_a_model_in_the_coarser_images_pixels, PreparedPair) {
  constexpr double kZoom = 3;
  truth = scenes::viewChange(kPairSize, kPairSize, 0, kZoom);
  second = withImage({}, scenes::warped(a, truth, kPairSize));
  const detail::FeaturePool pool = proposerNamed("features").propose(pair(), {}, timer).pool.value();
  const auto trueSeedsUnder = [&](double offInB) {
    const std::vector<Match> seeds =
        seedsUnderModel(pair(), timer, pool, {Model::Homography, moved(0, offInB) * truth, 1});
    return std::count_if(seeds.begin(), seeds.end(),
                         [&](const Match& m) { return (projected(m.a.centre, truth) - m.b.centre).norm() < 2; });
  };
  BOOST_TEST(trueSeedsUnder(0) > 30);
  BOOST_TEST(trueSeedsUnder(2 * kZoom) > trueSeedsUnder(0) / 2);
  BOOST_TEST(trueSeedsUnder(5 * kZoom) == 0);
}

BOOST_FIXTURE_TEST_CASE(verification_grows_one_true_seed_and_rejects_a_false_one, PreparedPair) {
  const detail::Pair searched = pair();
  std::vector<Match> seeds = seedsOf("features").matches;
  seeds.resize(4);
  std::vector<Match> misplaced = seeds;
  for (Match& seed : misplaced) seed.b.centre += Eigen::Vector2d(31, 17);
  detail::Verification verification(searched, deadline);
  detail::RegionSet found = verification.compete({misplaced}, {});
  BOOST_TEST(found.regions.empty());
  found = verification.compete({seeds}, found, 1);
  MatchResult result;
  result.matches = detail::matchesOf(found.regions);
  checkErrors(transferErrors(result, truth), 1500, 0.15);
  BOOST_TEST(found.regions.at(0).record.round == 1);
}

BOOST_FIXTURE_TEST_CASE(whenever_time_runs_out_only_given_matches_come_back, PreparedPair) {
  giveTrueMatches();
  options.guidedMatches = false;
  int cutWithMatches = 0;
  for (int i = 1; i < 12; ++i) {
    const MatchResult result = matchWithin(0.012 * i);
    BOOST_TEST(std::all_of(result.matches.begin(), result.matches.end(), [](const Match& m) { return m.given >= 0; }));
    cutWithMatches += !result.matches.empty() && warningsOf(result).find("cut-short") != std::string::npos ? 1 : 0;
  }
  BOOST_TEST(cutWithMatches > 0);
}

BOOST_FIXTURE_TEST_CASE(a_result_is_cut_short_only_if_work_was_skipped, PreparedPair) {
  options.preset = Preset::Thorough;
  const std::string whole = toJson(matchWithin(0));
  BOOST_CHECK(toJson(matchWithin(1000)) == whole);
  // Enough for the features, though not for the proposers that do not apply.
  BOOST_CHECK(toJson(matchWithin(0.45)) == whole);
  BOOST_TEST(warningsOf(matchWithin(0.05)).find("cut-short") != std::string::npos);
}

BOOST_FIXTURE_TEST_CASE(a_later_pass_knows_that_the_machine_is_slow, PreparedPair) {
  double now = 0;
  deadline = detail::Deadline(15, [&] { return now; });
  const auto slowProposal = [&](const auto&... /*progress*/) { return now = 10, true; };
  options.progress = slowProposal;
  std::vector<Round> rounds;
  detail::Context context(options, deadline);
  for (const auto pass : {detail::SearchPass::Whole, detail::SearchPass::Rest})

    detail::Search(pair(), pass, context, rounds).ask(proposerNamed("features"));
  BOOST_TEST(rounds.size() == 1);
  BOOST_TEST(deadline.wasCutShort());
}

BOOST_AUTO_TEST_SUITE_END()
