#include "affmatch/io/camera_files.hpp"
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
    BOOST_CHECK(parseCamera(text, {}).matrix == camera.matrix);  // `estimate` has no image
    checkFails([&] { parseCamera(text, {480, 640}); }, "cropped or rotated");
  }
}

BOOST_AUTO_TEST_CASE(kittis_projections_and_typed_intrinsics_give_their_camera) {
  const Eigen::Matrix3d expected = (Eigen::Matrix3d() << 500, 0, 320, 0, 510, 240, 0, 0, 1).finished();
  const std::string kitti =
      "P0: 5.0e+02 0 3.2e+02 0 0 5.1e+02 2.4e+02 0 0 0 1 0\n"
      "P1: 5.0e+02 0 3.2e+02 -3.8e+02 0 5.1e+02 2.4e+02 0 0 0 1 0\n"
      "Tr: 0 -1 0 0 0 0 -1 0 1 0 0 -0.3\n";
  BOOST_CHECK(parseCamera(kitti, kSize, 1).matrix == expected);
  checkFails([&] { parseCamera(kitti + "P2: 700 0 320 0 0 510 240 0 0 0 1 0", kSize); },
             "line 4: it is another camera");
  checkFails([&] { parseCamera(kitti + "P2: 500 0 320 0 0 510", kSize); }, "12 numbers, not 6");
  BOOST_CHECK(readCamera("500, 510,3.2e2,240", kSize).matrix == expected);
  for (const char* typed : {"500,320,240", "500,,320,240", "-500,510,320,240"})
    checkFails([&] { readCamera(typed, kSize); }, "fx,fy,cx,cy");
}

BOOST_AUTO_TEST_CASE(a_damaged_calibration_is_refused) {
  checkFails([] { parseCamera(kYaml.substr(0, kYaml.size() - 14), kSize); }, "line 15: broken YAML");
  checkFails([] { parseCamera(kColmap + kColmap, kSize); }, "second camera");
  const std::string lens = R"({"camera_matrix": [[500, 0, 320], [0, 510, 240], [0, 0, 1]], "dist_coeffs": )";
  checkFails([&] { parseCamera(lens + "[null, 0.05, 0, 0, 0]}", kSize); }, "damaged");
  checkFails([&] { parseCamera(lens + "[NaN, 0.05, 0, 0, 0]}", kSize); }, "must be finite");
  checkFails([] { parseCamera("1 FOV 640 480 500 510 320 240 0.9", kSize); }, "not supported");
}

BOOST_AUTO_TEST_CASE(the_size_is_read_under_each_of_its_names) {
  for (const std::string size :
       {"cameraResolution: [ 1280, 960 ]", "imageSize: [1280, 960]", "width: 1280\nheight: 960"})
    CHECK_NEAR(parseCamera(size + "\ncameraMatrix: [1000, 0, 639.5, 0, 1000, 479.5, 0, 0, 1]", kSize).matrix(0, 2),
               319.5, 0);
}

BOOST_AUTO_TEST_CASE(a_ros_message_is_cut_to_its_window_and_then_binned) {
  const Camera camera = parseCamera(R"(height: 1200
width: 1600
distortion_model: "plumb_bob"
D: [-0.2, 0.05, 0.0, 0.0, 0.0]
K: [1000.0, 0.0, 800.5, 0.0, 1000.0, 600.5, 0.0, 0.0, 1.0]
R: [1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0]
P: [900.0, 0.0, 800.0, 0.0, 0.0, 900.0, 600.0, 0.0, 0.0, 0.0, 1.0, 0.0]
binning_x: 2
binning_y: 2
roi:
  x_offset: 100
  y_offset: 40
  height: 960
  width: 1280
  do_rectify: False
---)",
                                    kSize);
  BOOST_CHECK(camera.matrix == (Eigen::Matrix3d() << 500, 0, 350, 0, 500, 280, 0, 0, 1).finished());
  BOOST_TEST(camera.distortion.coefficients[0] == -0.2);
}

BOOST_AUTO_TEST_CASE(a_file_of_two_cameras_gives_the_first_to_a_and_the_second_to_b) {
  const std::string stereo = R"(%YAML:1.0
M1: !!opencv-matrix {rows: 3, cols: 3, dt: d, data: [500, 0, 320, 0, 500, 240, 0, 0, 1]}
D1: !!opencv-nd-matrix {sizes: [5], dt: d, data: [-0.1, 0, 0, 0, 0]}
M2: !!opencv-matrix {rows: 3, cols: 3, dt: d, data: [600, 0, 320, 0, 600, 240, 0, 0, 1]}
D2: !!opencv-nd-matrix {sizes: [5], dt: d, data: [-0.2, 0, 0, 0, 0]})";
  const std::string kalibr = R"(cam0:
  camera_model: pinhole
  intrinsics: [500, 500, 320, 240]
  distortion_model: radtan
  distortion_coeffs: [-0.1, 0, 0, 0]
  resolution: [640, 480]
  rostopic: /cam0/image_raw
cam1:
  T_cn_cnm1:
  - [1, 0, 0, -0.1]
  - [0, 1, 0, 0]
  cam_overlaps: [0]
  camera_model: pinhole
  intrinsics: [1200, 1200, 640.5, 480.5]
  distortion_model: equidistant
  distortion_coeffs: [-0.2, 0, 0, 0]
  resolution: [1280, 960])";
  const auto section = [](const std::string& side, const std::string& focal, const std::string& k1) {
    return "# oST version 5.0 parameters\n\n[image]\n\nwidth\n640\n\nheight\n480\n\n[narrow_stereo/" + side +
           "]\n\ncamera matrix\n" + focal + " 0 320\n0 " + focal + " 240\n0 0 1\n\ndistortion\n" + k1 +
           " 0 0 0 0\n\nrectification\n1 0 0\n0 1 0\n0 0 1\n\nprojection\n450 0 320 0\n0 450 240 0\n0 0 1 0\n\n";
  };
  for (const std::string& text : {stereo, kalibr, section("left", "500", "-0.1") + section("right", "600", "-0.2")}) {
    for (const int which : {0, 1}) {
      const Camera camera = parseCamera(text, kSize, which);
      BOOST_CHECK(camera.matrix.row(0) == Eigen::RowVector3d(500 + 100 * which, 0, 320));
      BOOST_TEST(camera.distortion.coefficients[0] == (which == 0 ? -0.1 : -0.2));
      BOOST_TEST(camera.distortion.fisheye == (text == kalibr && which == 1));
    }
  }
}

BOOST_AUTO_TEST_CASE(a_camera_of_colmaps_holds_for_the_pixels_as_they_are_stored) {
  // Orientation 6 turns them clockwise: the stored (x, y) is shown at (479 - y, x).
  const Camera camera = parseCamera("1 FISHEYE 640 480 500 510 300.5 200.5", {480, 640}, 0, [] { return 6; });
  BOOST_CHECK(camera.matrix.isApprox((Eigen::Matrix3d() << 510, 0, 279, 0, 500, 300, 0, 0, 1).finished()));
  BOOST_TEST(camera.distortion.fisheye);
  BOOST_TEST(parseCamera("1 SIMPLE_FISHEYE 640 480 500 300.5 200.5", kSize, 0, [] { return 3; }).matrix(0, 2) == 339);
}

BOOST_AUTO_TEST_CASE(a_key_that_could_change_the_camera_is_never_ignored) {
  for (const std::string key : {"k1: 0.2", "radial_distortion: [0.1, 0.2]", "principal_point: [300, 200]"})
    checkFails([&] { parseCamera(kYaml + key, kSize); }, "is not understood");
  BOOST_CHECK_NO_THROW(parseCamera(kYaml + "avg_reprojection_error: 0.3\nfix_principal_point: 1\nflags: 2", kSize));
}

BOOST_AUTO_TEST_SUITE_END()
