#include "verification/spatial_outliers.hpp"

#include "support/checks.hpp"

using namespace affmatch;
using namespace affmatch::detail;

namespace {

constexpr int kMatchesAcross = 30;
constexpr double kMatchSpacing = 8;  // pixels

/// A smoothly bent surface, with errors of up to `noise` pixels each way.
std::vector<VerifiedMatch> bentSurface(double noise) {
  test::Random random{1};
  std::vector<VerifiedMatch> matches;
  for (int i = 0; i < kMatchesAcross * kMatchesAcross; ++i) {
    const Eigen::Vector2d a = kMatchSpacing * Eigen::Vector2i(i % kMatchesAcross, i / kMatchesAcross).cast<double>();
    const Eigen::Vector2d b = 1.1 * a + Eigen::Vector2d(3 * std::sin(a.y() / 60), 0) + random.point(noise);
    matches.push_back({{{a}, {b}, 1.1 * Eigen::Matrix2d::Identity()}});
  }
  return matches;
}

std::vector<VerifiedMatch> passing(const std::vector<VerifiedMatch>& matches) {
  return flattened(withoutSpatialOutliers(grouped(matches)));
}

}  // namespace

BOOST_AUTO_TEST_SUITE(matching)

BOOST_AUTO_TEST_CASE(the_median_test_drops_a_few_matches_that_slipped_together) {
  std::vector<VerifiedMatch> matches = bentSurface(0.1);
  for (const int slipped : {100, 400, 401, 430}) {
    matches[slipped].match.b.centre.x() += 1.5;
    matches[slipped].match.score = -1;  // marks it
  }
  const std::vector<VerifiedMatch> kept = passing(matches);
  BOOST_TEST(kept.size() == matches.size() - 4);
  BOOST_TEST(std::none_of(kept.begin(), kept.end(), [](const VerifiedMatch& one) { return one.match.score < 0; }));
}

BOOST_AUTO_TEST_CASE(the_median_test_bears_noise_and_leaves_small_surfaces_alone) {
  BOOST_TEST(passing(bentSurface(2)).size() > 0.98 * kMatchesAcross * kMatchesAcross);
  std::vector<VerifiedMatch> matches = bentSurface(0.1);
  for (int row = 0; row < kMatchesAcross; ++row) {
    Match& onPost = matches[row * kMatchesAcross + 12].match;
    onPost.b.centre.x() += 9;
    onPost.region = 1;
  }
  BOOST_TEST(passing(matches).size() == matches.size());
  BOOST_TEST(withoutSpatialOutliers({}).empty());
}

BOOST_AUTO_TEST_SUITE_END()
