#include "affmatch/io/files.hpp"
#include "affmatch/io/image.hpp"
#include "scenes.hpp"
#include "support/checks.hpp"
#include "support/scratch.hpp"

using namespace affmatch;
using namespace affmatch::test;
namespace fs = std::filesystem;

BOOST_AUTO_TEST_SUITE(files)

BOOST_FIXTURE_TEST_CASE(outputs_are_checked_and_leave_nothing_behind, Scratch) {
  const cv::Mat image = scenes::poster({31, 17}, 1);
  writeImage(folder / "in.png", image);
  BOOST_TEST(cv::norm(readImage(folder / "in.png"), image) == 0);
  fs::create_symlink("in.png", folder / "link");
  checkFails([&] { checkOutputs({folder / "link"}, {folder / "in.png"}); }, "link: is an input");
  checkFails([&] { checkOutputs({folder / "no" / "out"}, {}); }, "out: cannot write: No such file");
  checkFails([&] { checkOutputs({folder / "out", folder / "." / "out"}, {}); }, "two outputs");
  checkFails([&] { checkOutputs({folder}, {}); }, "it is a folder");
  checkFails([] { writeFile("/dev/full", "text"); }, "No space left");
  BOOST_TEST(std::distance(fs::directory_iterator(folder), {}) == 2);
}

BOOST_AUTO_TEST_SUITE_END()
