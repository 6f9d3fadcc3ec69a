#include "affmatch/matching/stages.hpp"

#include <Eigen/Geometry>
#include <opencv2/core.hpp>

#include "support/pairs.hpp"
#include "threads/parallel.hpp"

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
  const Eigen::Matrix3d truth = scenes::viewChange(size, size, 2, 1.1);
  const Features b = detectFeatures(scenes::warped(image, truth, size));
  const auto errorOf = [&](const Frame& inA, const Frame& inB) {
    return (projected(inA.centre, truth) - inB.centre).norm();
  };
  const std::vector<Candidate> candidates = findCandidates(a, b);
  for (const Candidate& c : candidates) BOOST_TEST((c.distrust > 0.3 || errorOf(a.frames[c.a], b.frames[c.b]) < 5));
  BOOST_TEST(std::count_if(candidates.begin(), candidates.end(), [](const Candidate& c) { return c.distrust <= 0.3; }) >
             50);

  const std::vector<Match> propagated = propagateMatches(a, b, candidates);
  std::vector<double> inScales;  // before alignment, a feature's position is good to a part of its scale
  for (const Match& m : propagated) {
    if (m.region == 0) inScales.push_back(errorOf(m.a, m.b) / std::sqrt(m.b.axes.determinant()));
  }
  checkErrors(inScales, 200, 0.5, 0.9);

  MatchResult verified;
  verified.matches = verifyMatches(a, b, propagated);
  checkErrors(transferErrors(verified, truth), 1000, 0.1);
  const MatchResult whole = matchFeatures(a, b);
  const auto isSame = [](const Match& p, const Match& q) {
    return p.a.centre == q.a.centre && p.b.centre == q.b.centre;
  };
  BOOST_TEST(
      std::equal(verified.matches.begin(), verified.matches.end(), whole.matches.begin(), whole.matches.end(), isSame));

  const Eigen::Matrix3d fitted = fitModel(verified.matches, with(Model::Homography)).value().matrix;
  BOOST_TEST((projected({50, 200}, fitted) - projected({50, 200}, truth)).norm() < 0.05);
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

BOOST_FIXTURE_TEST_CASE(a_stage_keeps_to_its_limit_of_threads, PlanarPair) {
  const Features first = detectFeatures(a), second = detectFeatures(b);
  MatchOptions options;
  options.threads = 1;
  int limit = 0;
  options.progress = [&](const auto&... /*progress*/) { return limit = detail::ThreadLimit::current(), true; };
  verifyMatches(first, second, propagateMatches(first, second, findCandidates(first, second)), options);
  BOOST_TEST(limit == 1);
}

BOOST_AUTO_TEST_SUITE_END()
