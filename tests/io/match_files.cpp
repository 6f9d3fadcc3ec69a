#include "io/parsers.hpp"
#include "support/checks.hpp"

using namespace affmatch;
using namespace affmatch::test;

BOOST_AUTO_TEST_SUITE(io)

BOOST_AUTO_TEST_CASE(every_table_of_matches_gives_the_same_rows) {
  for (const char* text :
       {"1.5 2 3 4 0.9\n5 6 7 8 0.1\n9 9 9 9 0\n", "# x0 y0 x1 y1\n1.5,2,3,4,0.9\n5,6,7,8,0.1\n9,9,9,9,0",
        "# score,x0,y0,x1,y1\n0.9,1.5,2,3,4\n0.1,5,6,7,8\n0,9,9,9,9",
        "% xb yb xa ya conf\n3,4,1.5,2,0.9\n7,8,5,6,0\n9,9,9,9,0",
        "score;xb;yb;xa;ya\n0,9;3;4;1,5;2\n0,1;7;8;5;6\n0;9;9;9;9",
        ",0,1,2,3,4\n0,1.5,2,3,4,0.9\n1,5,6,7,8,0.1\n2,9,9,9,9,0\n",
        "x_left,x_right,y_left,y_right,conf\n1.5,3,2,4,0.9\n5,7,6,8,0\n9,9,9,9,0",
        "y_src,x_src,y_dst,x_dst,score\n2,1.5,4,3,0.9\n6,5,8,7,0\n9,9,9,9,0",
        "U2 [px];V2 [px];U1 [px];V1 [px];score\n3;4;1.5;2;0.9\n7;8;5;6;0\n9;9;9;9;0",
        "V1,V2,V3,V4,V5\n1.5,2,3,4,0.9\n5,6,7,8,0.1\n9,9,9,9,0",
        "Matches of my two photographs\n1.5 2 3 4 0.9\n5 6 7 8 0.1\n9 9 9 9 0",
        R"({"matches": [{"a": [1.5, 2], "b": [3, 4], "score": 0.9}, {"a": [5, 6], "b": [7, 8]},
                                           {"a": [9, 9], "b": [9, 9]}]})"}) {
    BOOST_TEST_CONTEXT(text) {
      const std::vector<GivenMatch> rows = detail::parseMatches(text);
      BOOST_REQUIRE_EQUAL(rows.size(), 3);
      BOOST_TEST((rows[0].a == Eigen::Vector2d(1.5, 2) && rows[1].b == Eigen::Vector2d(7, 8) && rows[0].score == 0.9));
    }
  }
  checkFails([] { detail::parseMatches("1 2 3 4\n5 6 7\n"); }, "line 2");
  for (const std::string header : {"here,across,there,down", "x_old x_new y_old y_new", "# x_ir, x_rgb, y_ir, y_rgb"})
    checkFails([&] { detail::parseMatches(header + "\n1,2,3,4\n"); }, "one that does is x_a,y_a,x_b,y_b");
}

BOOST_AUTO_TEST_CASE(every_table_of_points_gives_the_same_rows) {
  for (const char* text :
       {"0 1\n1.5 2\n9 9\n", "id,y,x\n7,1,0\n8,2,1.5\n9,9,9", ",x,y\n0,0,1\n1,1.5,2\n2,9,9\n",
        "0 1 5 5\n1.5 2 5 5\n9 9 5 5", "x,y,x_b,y_b\n0,1,5,5\n1.5,2,5,5\n9,9,5,5",
        "index,axis-0,axis-1\n0,1,0\n1,2,1.5\n2,9,9", "0.0e+00,1.0e+00\n1.5e+00,2.0e+00\n9.0e+00,9.0e+00\n",
        "0,1\n1.5,2\n9,9", "0,0;1,0\n1,5;2,0\n9;9", "v,u\n1,0\n2,1.5\n9,9", "row,col\n1,0\n2,1.5\n9,9"}) {
    BOOST_TEST_CONTEXT(text) {
      const auto [inA, rough] = detail::parsePointFile(text);
      BOOST_REQUIRE_EQUAL(inA.size(), 3);
      BOOST_TEST((inA[0] == Eigen::Vector2d(0, 1) && inA[1] == Eigen::Vector2d(1.5, 2)));
      BOOST_TEST(rough.size() == (std::string(text).back() == '5' ? 3 : 0));
    }
  }
  checkFails([] { detail::parsePointFile("1 2\n5 6 7\n"); }, "line 2");
  checkFails([] { detail::parsePointFile("n,label,x,y\n1,,2,3\n2,Mean,2,3\n"); }, "'Mean' labels a summary");
  for (const char* text : {"i,j\n3,4\n", "index,axis-0,axis-1,axis-2\n0,5,6,7\n"})
    checkFails([&] { detail::parsePointFile(text); }, "one that does is x,y");
}

BOOST_AUTO_TEST_CASE(a_keypoints_size_and_angle_become_its_frame) {
  const detail::MatchFile file =
      detail::parseMatchFile("x_a y_a size_a angle_a x_b y_b size_b angle_b\n1 2 8 90 3 4 6 0");
  BOOST_TEST((file.axesA.at(0).col(0) - Eigen::Vector2d(0, 4)).norm() < 1e-9);
  BOOST_CHECK(file.axesB.at(0) == 3 * Eigen::Matrix2d::Identity());
}

BOOST_AUTO_TEST_CASE(a_guess_may_be_the_two_rows_of_an_affinity) {
  BOOST_CHECK(detail::parseGuess("1 0 7\n0 2 9\n") == (Eigen::Matrix3d() << 1, 0, 7, 0, 2, 9, 0, 0, 1).finished());
}

BOOST_AUTO_TEST_CASE(a_row_that_starts_like_a_comment_is_not_dropped) {
  checkFails(
      [] {
        detail::parseEllipsePairs(
            "x1,y1,a1,b1,theta1,x2,y2,a2,b2,theta2\n#DIV/0!,0,1,1,0,0,0,1,1,0\n0,0,1,1,0,0,0,1,1,0");
      },
      "line 2");
  BOOST_TEST(detail::parsePairList("# pairs\n#1.jpg b.jpg\n", {"#1.jpg", "b.jpg"}).size() == 1);
}

BOOST_AUTO_TEST_SUITE_END()
