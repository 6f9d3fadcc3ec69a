#include <opencv2/core.hpp>

#include "codecs/tiff_stack.hpp"
#include "support/checks.hpp"
#include "support/scratch.hpp"

using namespace affmatch;
using namespace affmatch::detail;

BOOST_AUTO_TEST_SUITE(codecs)

BOOST_AUTO_TEST_CASE(every_depth_survives_a_tiff) {
  for (const int type : {CV_8UC1, CV_8UC3, CV_16UC2, CV_16SC(5), CV_32SC1, CV_32FC4, CV_64FC1}) {
    cv::Mat values(7, 9, type);
    cv::RNG(1).fill(values.reshape(1), cv::RNG::UNIFORM, 0, 200);
    Raster raster{values};
    raster.noData = 3;
    const StoredImage again = decodeImage(encodeTiff(raster), {});
    BOOST_TEST(
        (again.bands.type() == type && cv::norm(again.bands.reshape(1), values.reshape(1)) == 0 && again.noData == 3));
  }
}

BOOST_AUTO_TEST_CASE(the_map_of_an_orientation_follows_its_pixels) {
  for (int orientation = 1; orientation <= 8; ++orientation) {
    cv::Mat1b image(3, 5, uchar{0});
    image(0, 1) = 1;
    const cv::Vec3d place = toUpright(image.size(), orientation) * cv::Vec3d(1, 0, 1);
    BOOST_TEST(upright(image, orientation).at<uchar>(cvRound(place[1]), cvRound(place[0])) == 1);
  }
}

BOOST_AUTO_TEST_CASE(a_band_without_data_leaves_the_others_and_a_hole_in_one_is_a_hole) {
  cv::Mat3f bands(10, 10, cv::Vec3f(NAN, 5, 7));
  bands(2, 2)[2] = -9999;
  Raster raster{bands};
  raster.noData = -9999;
  const cv::Mat3f image = toImage(raster);
  BOOST_TEST((image(0, 0) == cv::Vec3f(5, 5, 7) && std::isnan(image(2, 2)[1])));
}

BOOST_AUTO_TEST_CASE(channels_are_found_in_any_order_of_pages) {
  const auto pagesWith = [](std::size_t page, const std::string& axes, const std::string& sides, std::size_t pages) {
    const affmatch::test::Scratch scratch;
    const std::filesystem::path file = scratch.folder / "stack.tif";
    {
      StackWriter writer(file, file, {R"({"axes": ")" + axes + R"(YX", "shape": [)" + sides + ", 4, 5]}"}, 20, pages);
      for (std::size_t i = 0; i < pages; ++i) writer.add({cv::Mat1b(4, 5, uchar{1})});
    }
    return StackReader(file, {}).timePointOf(page);
  };
  using Pages = std::vector<std::size_t>;
  BOOST_TEST((pagesWith(5, "TC", "3, 2", 6) == Pages{4, 5}));
  BOOST_TEST((pagesWith(4, "CZ", "2, 3", 6) == Pages{1, 4}));  // without time, each slice has its own motion
  BOOST_TEST((pagesWith(10, "TCZ", "2, 2, 3", 12) == Pages{6, 7, 8, 9, 10, 11}));
}

BOOST_AUTO_TEST_SUITE_END()
