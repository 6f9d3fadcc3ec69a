#include "affmatch/matching/stages.hpp"

#include <Eigen/Geometry>
#include <opencv2/core.hpp>

#include "affmatch/matching/match.hpp"
#include "scenes.hpp"
#include "support/checks.hpp"

using namespace affmatch;
using namespace affmatch::test;

BOOST_AUTO_TEST_SUITE(matching)

BOOST_AUTO_TEST_CASE(the_overlap_decides_whether_a_match_agrees) {
  Random random(2);
  const Affinity affinity{(Eigen::Matrix2d() << 0.9, -0.5, 0.3, 1.4).finished(), {20, 30}};
  Features a;
  Features b;
  std::vector<Candidate> candidates;
  for (int i = 0; i < 400; ++i) {
    b.frames.push_back(transformed(a.frames.emplace_back(random.ellipse(300).frame()), affinity));
    if (i % 10 == 9) b.frames.back().axes *= 2;  // the right place and direction, but a Jaccard index of 1/4
    candidates.push_back({i, i, 0.5F});
    candidates.push_back({i, (i + 7) % 400, 1.1F});
  }
  const auto countInFirstRegion = [&](double minOverlap) {
    MatchOptions options;
    options.minOverlap = minOverlap;
    const std::vector<Match> matches = propagateMatches(a, b, candidates, options);
    return std::count_if(matches.begin(), matches.end(),
                         [](const Match& m) { return m.region == 0 && m.featureA == m.featureB; });
  };
  CHECK_NEAR(countInFirstRegion(0.4), 357, 3);  // a few lie on top of another
  CHECK_NEAR(countInFirstRegion(0), 397, 3);
  checkFails([&] { return propagateMatches(a, b, {{400, 0, 1}}); }, "does not exist");
}

BOOST_AUTO_TEST_CASE(the_stages_one_by_one_give_what_the_pipeline_does) {
  const cv::Size size(300, 240);
  const cv::Mat image = scenes::poster(size, 1);
  const Features a = detectFeatures(image);
  const Features b = detectFeatures(scenes::warped(image, scenes::viewChange(size, size, 2, 1.1), size));
  const std::vector<Match> matches = verifyMatches(a, b, propagateMatches(a, b, findCandidates(a, b)));
  BOOST_TEST(matches.size() > 1000);
  BOOST_TEST(matches.size() == matchFeatures(a, b).matches.size());
  for (const int count : {0, 1}) {
    Features few = a;
    few.frames.resize(count);
    few.responses.clear();
    few.descriptors = a.descriptors.rowRange(0, count);
    few.pixels.reset();
    BOOST_TEST(matchFeatures(few, b).matches.empty());
    BOOST_TEST(matchFeatures(b, few).matches.empty());
  }
}

BOOST_AUTO_TEST_SUITE_END()
