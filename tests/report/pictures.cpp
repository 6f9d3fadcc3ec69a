#include "affmatch/report/report.hpp"
#include "report/html.hpp"
#include "support/checks.hpp"

using namespace affmatch;
using namespace affmatch::detail;

BOOST_AUTO_TEST_SUITE(report)

BOOST_AUTO_TEST_CASE(data_cannot_end_its_element) {
  const std::string page = htmlPage("title", "", R"(["</script><b>"])", "");
  BOOST_TEST(page.find("<b>") == std::string::npos);
  BOOST_TEST(page.find(R"(\u003c/script>)") != std::string::npos);
}

BOOST_AUTO_TEST_CASE(a_drawing_marks_matches_and_other_motions_in_their_places) {
  const cv::Mat1b blank(200, 300, 90);
  MatchResult result;
  const cv::Mat3b plain = drawMatches(blank, blank, result);
  result.matches.push_back({{{50, 60}}, {{70, 80}}});
  result.alternatives.push_back({3, {{150, 20}, {250, 20}, {200, 120}}, {}, {}});
  const cv::Mat3b drawn = drawMatches(blank, blank, result);
  BOOST_TEST((drawn(60, 50) != plain(60, 50) && drawn(20, 152) != plain(20, 152)));
  BOOST_TEST((drawn(60, 200) == plain(60, 200)));
}

BOOST_AUTO_TEST_SUITE_END()
