#pragma once

#include <opencv2/features2d.hpp>
#include <string>
#include <vector>

#include "affmatch/features/features.hpp"
#include "affmatch/features/progress.hpp"

namespace affmatch {

/// The last three are OpenCV's detectors, with our shapes, orientations and descriptors.
enum class Detector { HessianAffine, HarrisAffine, DogAffine, Mser, Sift, Akaze, Orb };

/// "hessian-affine", "harris-affine", "dog-affine", "mser", "sift", "akaze" or "orb".
const char* toString(Detector detector);
/// The inverse of toString. Throws std::invalid_argument, listing the names.
Detector detectorNamed(const std::string& name);

struct DetectOptions {
  /// Their regions are pooled.
  std::vector<Detector> detectors = {Detector::HessianAffine};
  /// More detectors to pool. A keypoint's `size` is taken as twice its detection scale.
  std::vector<cv::Ptr<cv::Feature2D>> keypointDetectors;
  /// Keeps the strongest ellipses, shared evenly among the detectors. 0 chooses by the image's size.
  int maxRegions = 0;
  /// False leaves the regions as circles. MSER's are ellipses either way.
  bool adaptShape = true;
  ProgressCallback progress;
};

/// Finds oriented affine frames, strongest first for each detector, and describes them.
///
/// `image` has any depth and 1 to 4 channels (grey, grey and alpha, BGR, BGRA). Its range does not matter, and values
/// that are not finite count as masked. `mask` is empty or of the image's size; non-zero means inside.
Features detectFeatures(const cv::Mat& image, const DetectOptions& options = {}, const cv::Mat& mask = cv::Mat());

}  // namespace affmatch
