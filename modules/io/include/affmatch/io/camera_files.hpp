#pragma once

#include <filesystem>

#include "affmatch/io/image.hpp"
#include "affmatch/matching/warning.hpp"
#include "affmatch/models/camera.hpp"

namespace affmatch {

/// Reads a 3x3 camera matrix, OpenCV's calibration output (YAML, XML or JSON), ROS's camera_info or ost.txt, Kalibr's
/// camchain, KITTI's calib.txt, or a line of COLMAP's cameras.txt; or takes "fx,fy,cx,cy" in place of a name. A
/// calibration that names another size of the same shape is scaled to `imageSize`, unless that is empty. Of a stereo
/// pair's two cameras, `which` is 0 or 1. COLMAP's cameras hold for the pixels as they are stored; given the `image`'s
/// file, they are turned as readImage turns it. Throws FileError.
Camera readCamera(const std::filesystem::path& path, cv::Size imageSize, int which = 0,
                  const std::filesystem::path& image = {});

/// A camera with the focal length of the image's EXIF, its principal point in the middle, and no distortion. It is
/// for the image as readImage turns it. Throws FileError if there is no focal length.
Camera cameraFromExif(const std::filesystem::path& image, const ReadImageOptions& options = {});

/// What to add to a result whose first camera came from there.
Warning assumedCameraWarning(const Camera& camera);

}  // namespace affmatch
