#include "benchmark/judge.hpp"

#include "benchmark/shake.hpp"
#include "support/pairs.hpp"

using namespace affmatch;
using namespace affmatch::detail;

BOOST_AUTO_TEST_SUITE(benchmark)

BOOST_AUTO_TEST_CASE(a_false_answer_is_wrong_only_without_a_warning) {
  TestPair pair;
  pair.homography = test::moved(10, 0);
  const auto scoresFor = [&](double shift, bool warned) {
    MatchResult answer;
    for (int i = 0; i < 12; ++i) answer.matches.push_back({{{5 * i, 7}}, {{5 * i + shift, 7}}});
    answer.model.emplace().matrix = test::moved(shift, 0);
    if (warned) answer.warnings.push_back({WarningKind::WeakEvidence, ""});
    return judge(answer, pair, {100, 100}, {100, 100}, 3);
  };
  BOOST_TEST((scoresFor(11, false).solved && scoresFor(11, false).correct == 12 && scoresFor(11, true).needless));
  BOOST_TEST((scoresFor(40, false).wrong && scoresFor(40, true).isFalse && !scoresFor(40, true).wrong));
  pair.truth = Truth::Unrelated;
  BOOST_TEST((scoresFor(10, false).wrong && judge({}, pair, {}, {}, 0).solved));
}

BOOST_AUTO_TEST_CASE(a_field_is_scored_on_the_pixels_whose_truth_is_known) {
  const cv::Mat2f truth({1, 5}, {cv::Vec2f(2, 0), cv::Vec2f(5, 0), cv::Vec2f::all(INFINITY), cv::Vec2f::all(INFINITY),
                                 cv::Vec2f::all(NAN)});
  const FieldScores scores =
      judgeField({{}, cv::Mat2f(1, 5, cv::Vec2f(2.5, 0)), cv::Mat1b({1, 5}, {255, 255, 255, 0, 255}), {}}, truth);
  BOOST_TEST((scores.within1 == 0.5 && scores.invented == 0.5));
}

BOOST_AUTO_TEST_CASE(the_truth_follows_a_shake) {
  for (int seed = 0; seed < 4; ++seed) {
    test::PlanarPair images;
    TestPair pair;
    pair.homography = images.truth;
    pair = shake(pair, images.a, images.b, seed, true);
    const MatchResult answer = matchImages(images.a, images.b, test::with(Model::Homography));
    BOOST_TEST(judge(answer, pair, images.a.size(), images.b.size(), 3).error < 0.1);
  }
}

BOOST_AUTO_TEST_SUITE_END()
