#include "io/parsers.hpp"
#include "support/checks.hpp"

using namespace affmatch;
using namespace affmatch::test;
using detail::parseCamera;

namespace {

const cv::Size kSize(640, 480);

const std::string kYaml = R"(%YAML:1.0
---
image_width: 640
image_height: 480
camera_matrix: !!opencv-matrix
   rows: 3
   cols: 3
   dt: d
   data: [ 500., 0., 320., 0., 510.,
       240., 0., 0., 1. ]
distortion_coefficients: !!opencv-matrix
   rows: 5
   cols: 1
   dt: d
   data: [ -2.0e-01, 0.05, 0., 0., 0. ]
)";

const std::string kXml = R"(<?xml version="1.0"?>
<opencv_storage><image_width>640</image_width><image_height>480</image_height>
<camera_matrix type_id="opencv-matrix"><rows>3</rows><cols>3</cols><dt>d</dt>
<data>500. 0. 320. 0. 510. 240. 0. 0. 1.</data></camera_matrix>
<distortion_coefficients type_id="opencv-matrix"><rows>1</rows><cols>4</cols><dt>d</dt>
<data>-0.2 0.05 0. 0.</data></distortion_coefficients></opencv_storage>
)";

const std::string kJson = R"({"image_width": 640, "image_height": 480,
"camera_matrix": [[500, 0, 320], [0, 510, 240], [0, 0, 1]], "dist_coeffs": [[-0.2, 0.05, 0, 0, 0]]})";

const std::string kRos = R"(image_width: 640
image_height: 480
camera_name: left
camera_matrix:
  rows: 3
  cols: 3
  data: [500, 0, 320, 0, 510, 240, 0, 0, 1]
distortion_model: equidistant
distortion_coefficients:
  rows: 1
  cols: 4
  data: [-0.2, 0.05, 0, 0]
projection_matrix:
  rows: 3
  cols: 4
  data: [450, 0, 321, 0, 0, 450, 241, 0, 0, 0, 1, 0]
)";

const std::string kColmap = "# Camera list\n1 OPENCV 640 480 500 510 320.5 240.5 -0.2 0.05 0 0\n";

}  // namespace

BOOST_AUTO_TEST_SUITE(io)

BOOST_AUTO_TEST_CASE(every_calibration_format_gives_the_same_camera) {
  for (const std::string& text : {kYaml, kXml, kJson, kRos, kColmap}) {
    const Camera camera = parseCamera(text, kSize);
    BOOST_CHECK(camera.matrix == (Eigen::Matrix3d() << 500, 0, 320, 0, 510, 240, 0, 0, 1).finished());
    BOOST_CHECK((camera.distortion.coefficients == std::array<double, 8>{-0.2, 0.05}));
    BOOST_TEST(camera.distortion.fisheye == (text == kRos));
    BOOST_CHECK(parseCamera(text, kSize / 2).matrix.row(0) == Eigen::RowVector3d(250, 0, 159.75));
    checkFails([&] { parseCamera(text, {480, 640}); }, "cropped or turned");
  }
}

BOOST_AUTO_TEST_CASE(a_damaged_calibration_is_refused) {
  checkFails([] { parseCamera(kYaml.substr(0, kYaml.size() - 14), kSize); }, "line 15: broken YAML");
  checkFails([] { parseCamera(kColmap + kColmap, kSize); }, "second camera");
  checkFails([] { parseCamera("1 FOV 640 480 500 510 320 240 0.9", kSize); }, "not supported");
}

BOOST_AUTO_TEST_SUITE_END()
