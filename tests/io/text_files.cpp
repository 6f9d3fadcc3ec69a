#include "affmatch/io/files.hpp"

#include <opencv2/core.hpp>

#include "affmatch/features/detect.hpp"
#include "affmatch/geometry/overlap.hpp"
#include "affmatch/io/feature_files.hpp"
#include "affmatch/io/image.hpp"
#include "io/parsers.hpp"
#include "io/text.hpp"
#include "scenes.hpp"
#include "support/checks.hpp"
#include "support/scratch.hpp"

using namespace affmatch;
using namespace affmatch::test;

namespace {

Eigen::Matrix3d matrixFrom(const std::string& bytes) { return detail::parseMatrix(detail::decodeText(bytes)); }

std::string utf16(const std::string& ascii, bool bigEndian) {
  std::string wide;
  for (const char c : ascii) wide += bigEndian ? std::string{'\0', c} : std::string{c, '\0'};
  return wide;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(io)

BOOST_AUTO_TEST_CASE(every_spelling_of_a_matrix_reads_the_same) {
  const std::string plain = "1.5 0 -20\n0 1 0.125\n0 0 1\n";
  const std::string xml =
      "<?xml version=\"1.0\"?>\n<opencv_storage><H type_id=\"opencv-matrix\"><rows>3</rows><cols>3</cols><dt>f</dt>\n"
      "<data>1.5 0 -20 0 1 0.125 0 0 1</data></H></opencv_storage>";
  const std::string yaml =
      "%YAML:1.0\n---\nH: !!opencv-matrix\n  rows: 3\n  cols: 3\n  dt: d\n"
      "  data: [1.5, 0, -20, 0, 1, 0.125, 0, 0, 1]\n";
  const std::string forms[] = {plain,
                               "\xEF\xBB\xBF" + plain,
                               "\xFF\xFE" + utf16(plain, false),
                               "\xFE\xFF" + utf16(plain, true),
                               utf16(plain, false),
                               "1.5 0 -20\r\n0 1 0.125\r\n0 0 1\x1A",
                               "1.5\t0\t-20\r0\t1\t0.125\r0\t0\t1",
                               "1.5,0,-20\n0,1,0.125\n,,\n0,0,1",
                               "1,5;0;-20\n0;1;0,125\n0;0;1\n",
                               "1,5 0 -20\n0 1 0,125\n0 0 1",
                               "From 1 to 2 by hand\n\n# note\n" + plain + "% end\n",
                               "[1.5, 0, -20; 0, 1, 0.125; 0, 0, 1]",
                               "[[+15E-1 0. \u22122d1]\n [0 1 .125] # row\n [0 0 1]]",
                               "H =\n" + plain,
                               "1.5\u00A00\u00A0-20\n\"0\",\"1\",\"0.125\"\n0 0 1",
                               yaml,
                               xml};
  for (const std::string& form : forms) {
    BOOST_TEST_INFO(form);
    BOOST_CHECK(matrixFrom(form) == (Eigen::Matrix3d() << 1.5, 0, -20, 0, 1, 0.125, 0, 0, 1).finished());
  }
}

BOOST_AUTO_TEST_CASE(a_doubtful_matrix_is_refused_with_its_line) {
  const std::pair<std::string, std::string> cases[] = {
      {"1 0 1,234\n0 1 0\n0 0 1", "line 1: '1,234' is ambiguous"},
      {"0,5;0;0\n0;1;1.234\n0;0;1", "line 2: '1.234' is ambiguous"},
      {"1 0 0\n0 1\n0 0 1", "line 2: expected 3 numbers"},
      {"1 0 0\n0 1 O\n0 0 1", "line 2: 'O' is not a number"},
      {"1 0 0\n0 nan 0\n0 0 1", "line 2: 'nan' is not a finite"},
      {"1 0 0\n0 1 0\n0 0 1\n0 0 1", "line 4"},
      {"1 2 3\n2 4 6\n0 0 1", "singular"},
      {"0.1 0.2 0.3\n0.4 0.5 0.6\n0.7 0.8 0.9", "singular"},
      {"1 0 0\n0 1 0", "found 6"},
      {"%YAML:1.0\n---\nH:\n   rows: 3\n   :3\n", "broken OpenCV"},
      {"<?xml version=\"1.0\"?>\n<opencv_storage><H>", "broken OpenCV"}};
  for (const auto& one : cases) checkFails([&] { return matrixFrom(one.first); }, one.second);
}

BOOST_AUTO_TEST_CASE(ellipse_tables_go_by_their_header) {
  const EllipsePairs pairs =
      detail::parseEllipsePairs("Run 3\nnote;X2;Y2;A2;B2;Theta2;x1;y1;a1;b1;theta1\n\"a;b\";0,5;0;1;2;0;7;8;3;4;0\n");
  BOOST_TEST((pairs.first.at(0).centre().x() == 7 && pairs.second.at(0).centre().x() == 0.5));
  const std::string header = "x1 y1 a1 b1 theta1 x2 y2 a2 b2 theta2\n";
  BOOST_TEST(detail::parseEllipsePairs("# " + header + "0 0 1 1 0 0 0 1 1 0").first.size() == 1);
  checkFails([&] { return detail::parseEllipsePairs(header + "\n0 0 1 1 0 0 0 -1 1 0"); },
             "line 3: a radius of the ellipse is not positive");
  checkFails([&] { return detail::parseEllipsePairs(header + "0 0 1 1 0 0 0 1 1"); }, "line 2: the row has 9 cells");
  checkFails([&] { return detail::parseEllipsePairs(header.substr(3)); }, "no column x1");
}

BOOST_AUTO_TEST_CASE(pair_lists_take_names_with_separators_in_them) {
  const std::vector<std::string> names{"a.jpg", "b c.png", "d,e.jpg"};
  const auto pairs = detail::parsePairList("first second\na.jpg b c.png\n\"d,e.jpg\", ./a.jpg;\n", names);
  BOOST_CHECK(pairs == (std::vector<std::pair<int, int>>{{0, 1}, {2, 0}}));
  checkFails([&] { return detail::parsePairList("a.jpg z.jpg", names); }, "line 1: there is no image 'z.jpg'");
  checkFails([&] { return detail::parsePairList("y.jpg z.jpg\na.jpg d,e.jpg", names); }, "line 1");
}

BOOST_AUTO_TEST_CASE(region_files_are_checked_against_their_header) {
  const Features features = detail::parseFeatures("1.0\n1\n10 20 0.25 0 0.0625\n");
  CHECK_NEAR(overlapRatio(regionEllipses(features).at(0), {{10, 20}, 2, 4, 0}), 1, 1e-14);
  BOOST_TEST(!features.oriented);
  checkFails([] { return detail::parseFeatures("0\n1e15\n1 1 1 0 1\n"); },
             "line 2: the count is 1e+15 but 1 rows follow");
  checkFails([] { return detail::parseFeatures("128\n1\n1 1 1 0 1 5\n"); }, "line 3: expected 133 numbers, found 6");
  checkFails([] { return detail::parseFeatures("0\n1\n1 1 1 2 1\n"); },
             "line 3: the shape matrix is not positive definite");
  checkFails([] { return detail::parseFeatures(R"({"format": 2, "features": []})"); }, "this version reads format 1");
}

// The text that release 0.1 writes. It must stay readable.
BOOST_AUTO_TEST_CASE(feature_format_1_opens) {
  const Features features = detail::parseFeatures(R"({"format":1,"image_size":[64,48],"oriented":true,"features":[
      {"frame":[[2.0,-1.0,10.5],[1.0,3.0,20.0]],"response":0.5,"descriptor":[1,255]}]})");
  BOOST_TEST((features.frames.at(0).axes(0, 1) == -1 && features.frames[0].centre.x() == 10.5 &&
              features.responses.at(0) == 0.5));
  BOOST_TEST((features.imageSize.width == 64 && features.descriptors.at<uchar>(0, 1) == 255));
}

BOOST_FIXTURE_TEST_CASE(features_survive_both_formats, Scratch) {
  Features features = detectFeatures(scenes::poster({120, 100}, 1));
  for (const FeatureFormat format : {FeatureFormat::Json, FeatureFormat::Oxford}) {
    writeFeatures(folder / "features", features, format);
    const Features back = readFeatures(folder / "features");
    BOOST_TEST(cv::norm(back.descriptors, features.descriptors) == 0);
    for (std::size_t i = 0; i < features.frames.size(); ++i) {
      CHECK_NEAR(overlapRatio(Ellipse::fromFrame(back.frames.at(i)), Ellipse::fromFrame(features.frames[i])), 1, 1e-12);
      if (format == FeatureFormat::Json) BOOST_CHECK(back.frames[i].axes == features.frames[i].axes);
    }
  }
  features.descriptors.release();
  writeFeatures(folder / "features", features, FeatureFormat::Oxford);
  BOOST_TEST(readFeatures(folder / "features").frames.size() == regionEllipses(features).size());
}

BOOST_AUTO_TEST_SUITE_END()
