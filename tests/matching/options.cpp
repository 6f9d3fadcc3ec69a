// What a caller may know beforehand: the kind of motion, how far a guess is off, other matches, and the time.
#include <set>

#include "support/pairs.hpp"

using namespace affmatch;
using namespace affmatch::test;

BOOST_AUTO_TEST_SUITE(matching)

BOOST_AUTO_TEST_CASE(simple_motions_are_fitted_as_such) {
  const cv::Mat a = scenes::poster(kPairSize, 1);
  for (const auto& [model, turn, zoom] :
       {std::tuple(Model::Translation, 0.0, 1.0), {Model::Rigid, 0.7, 1.0}, {Model::Similarity, -2.0, 0.8}}) {
    const Eigen::Matrix3d truth =
        moved(model == Model::Translation ? 310.25 : 20, -12.5) * scenes::viewChange(kPairSize, kPairSize, turn, zoom);
    const MatchResult result = matchImages(a, scenes::warped(a, truth, kPairSize), with(model));
    const Eigen::Matrix3d found = result.model.value().matrix;
    BOOST_TEST((projected({359, 279}, found) - projected({359, 279}, truth)).norm() < 0.1);
    BOOST_TEST((found(0, 0) == found(1, 1) && found(0, 1) == -found(1, 0)));
    if (model != Model::Similarity) CHECK_NEAR(found.determinant(), 1, 1e-12);
  }
}

BOOST_AUTO_TEST_CASE(the_error_of_a_guess_rules_out_a_look_alike) {
  const cv::Mat tile = scenes::poster({120, 120}, 1);
  cv::Mat row;
  cv::repeat(tile, 1, 3, row);
  MatchOptions options = with(Model::Translation);
  BOOST_TEST(warningsOf(matchImages(tile, row, options)).find("ambiguous") == 0);
  options.guessError = 30;
  for (const int x : {0, 120, 240}) {
    options.guess = moved(x + 17, -14);
    CHECK_NEAR(matchImages(tile, row, options).model.value().matrix(0, 2), x, 0.05);
  }
}

BOOST_FIXTURE_TEST_CASE(given_matches_come_back_exact_and_without_the_false_ones, PlanarPair) {
  cv::RNG random(1);
  const auto anywhere = [&] { return Eigen::Vector2d{random.uniform(20.0, 340.0), random.uniform(20.0, 260.0)}; };
  MatchOptions options = with(Model::Homography);
  while (options.given.size() < 600) {
    const Eigen::Vector2d point = anywhere(), there = projected(point, truth);
    if (!cv::Rect2d(12, 12, 336, 256).contains(cv::Point2d(there.x(), there.y()))) continue;
    options.given.push_back({point, there + Eigen::Vector2d{random.gaussian(1.5), random.gaussian(1.5)}});
    options.given.push_back({anywhere(), anywhere()});
  }
  for (const bool guided : {false, true}) {
    options.guidedMatches = guided;
    const MatchResult result = matchImages(a, b, options);
    checkErrors(transferErrors(result, truth), guided ? 2000 : 270, 0.3, 0.995);
    std::set<int> rows;
    for (const Match& match : result.matches) {
      BOOST_TEST((guided || match.given >= 0));
      if (match.given >= 0) BOOST_CHECK(match.a.centre == options.given.at(*rows.insert(match.given).first).a);
    }
    BOOST_TEST(rows.size() >= 270);
    BOOST_TEST((result.confidence > 0.95 && result.warnings.empty()));
  }
}

BOOST_FIXTURE_TEST_CASE(a_search_without_time_says_that_it_was_cut_short, PlanarPair) {
  MatchOptions options;
  options.timeLimit = 1e-9;
  BOOST_TEST(warningsOf(matchImages(a, b, options)) == "cut-short");
  options.timeLimit = 1e6;
  const MatchResult result = matchImages(a, b, options);
  BOOST_TEST((result.matches.size() > 1000 && result.warnings.empty()));
}

BOOST_FIXTURE_TEST_CASE(the_result_tells_which_round_found_what, PlanarPair) {
  const MatchResult result = matchImages(a, b);
  BOOST_TEST(result.regions.at(0).proposer == "features");
  BOOST_TEST((result.rounds.at(0).proposer == "features" && result.rounds[0].seeds > 100));
  BOOST_TEST(result.rounds.back().matches == static_cast<int>(result.matches.size()));
}

BOOST_AUTO_TEST_SUITE_END()
