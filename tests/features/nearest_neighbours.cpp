#include "features/nearest_neighbours.hpp"

#include <opencv2/core.hpp>

#include "support/checks.hpp"

using namespace affmatch;
using namespace affmatch::test;

namespace {

void checkAgainstBruteForce(const detail::NeighbourTable& table, const cv::Mat& own, const cv::Mat& other) {
  for (int i = 0; i < own.rows; ++i) {
    std::vector<detail::Neighbour> all(table.k());
    for (int j = 0; j < other.rows; ++j)
      all.push_back({cvRound(cv::norm(own.row(i), other.row(j), cv::NORM_L2SQR)), j});
    std::sort(all.begin(), all.end());
    for (int k = 0; k < table.k(); ++k)
      BOOST_REQUIRE(table[i][k].index == all[k].index && table[i][k].distance == all[k].distance);
  }
}

}  // namespace

BOOST_AUTO_TEST_SUITE(features)

BOOST_AUTO_TEST_CASE(nearest_neighbours_are_exact_in_both_directions) {
  for (const auto& [rowsA, rowsB, length, levels] :
       {std::tuple(301, 205, 128, 256), {130, 2, 5, 256}, {250, 99, 3, 2}, {301, 205, 128, 22}, {77, 130, 2, 128}}) {
    cv::Mat1b a(rowsA, length);
    cv::Mat1b b(rowsB, length);
    cv::RNG(1).fill(a, cv::RNG::UNIFORM, 0, levels);
    cv::RNG(2).fill(b, cv::RNG::UNIFORM, 0, levels);
    const detail::NearestNeighbours found = detail::findNearestNeighbours(a, b, 4);
    checkAgainstBruteForce(found.ofA, a, b);
    checkAgainstBruteForce(found.ofB, b, a);
  }
}

BOOST_AUTO_TEST_CASE(more_than_262144_float_descriptors_are_searched) {
  cv::Mat1f many(270000, 8);
  cv::RNG(1).fill(many, cv::RNG::NORMAL, 0, 1e-3);
  BOOST_TEST(detail::findNearestNeighbours(many.row(269999), many, 2).ofA[0][0].index == 269999);
}

BOOST_AUTO_TEST_CASE(very_large_sets_keep_their_nearest_neighbours) {
  cv::Mat1b a(30100, 16);
  cv::Mat1b noise(a.size());
  cv::RNG random(1);
  random.fill(a, cv::RNG::UNIFORM, 0, 200);
  random.fill(noise, cv::RNG::UNIFORM, 0, 30);
  const auto found = detail::findLikelyNeighbours(a, a + noise, 2);
  int kept = 0;
  for (int i = 0; i < a.rows; ++i)
    kept += static_cast<int>(found.ofA[i][0].index == i && found.ofA[i][1].index != i && found.ofB[i][0].index == i);
  BOOST_TEST(kept > 0.995 * a.rows);
}

BOOST_AUTO_TEST_SUITE_END()
