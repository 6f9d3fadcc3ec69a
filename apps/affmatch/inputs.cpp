#include "inputs.hpp"

#include "affmatch/io/camera_files.hpp"
#include "affmatch/io/files.hpp"
#include "affmatch/io/match_files.hpp"
#include "commands.hpp"

namespace affmatch::cli {

std::optional<Eigen::Matrix3d> readGuessIfAny(const std::string& name) {
  return name.empty() ? std::nullopt : std::optional(readGuess(name));
}

void checkUsage(const MatchOptions& options) {
  try {
    validate(options);
  } catch (const std::invalid_argument& error) {
    throw UsageError(error.what());
  }
}

std::optional<Warning> addCameras(const MatchArguments& a, const std::array<cv::Mat, 2>& images,
                                  MatchOptions& options) {
  if (options.model != Model::Essential) return std::nullopt;
  Camera first, second;
  const std::string& fileB = a.intrinsicsB.empty() ? a.intrinsicsA : a.intrinsicsB;
  if (!a.intrinsicsA.empty()) first = readCamera(a.intrinsicsA, images[0].size(), 0, a.imageA);
  if (!fileB.empty()) second = readCamera(fileB, images[1].size(), 1, a.imageB);
  try {
    if (a.intrinsicsA.empty()) first = cameraFromExif(a.imageA, a.reading);
    if (fileB.empty()) second = cameraFromExif(a.imageB, a.reading);
  } catch (const FileError& error) {
    if (fileB.empty()) return std::nullopt;  // the matches must give the focal lengths
    throw UsageError(std::string("--intrinsics-b needs --intrinsics-a: ") + error.what());
  }
  std::tie(options.intrinsicsA, options.distortionA) = std::pair(first.matrix, first.distortion);
  std::tie(options.intrinsicsB, options.distortionB) = std::pair(second.matrix, second.distortion);
  return a.intrinsicsA.empty() ? std::optional(assumedCameraWarning(first)) : std::nullopt;
}

cv::Mat readMaskIfAny(const std::string& name, const cv::Mat& image, const ReadImageOptions& options) {
  return name.empty() ? cv::Mat() : readMask(name, image.size(), options);
}

}  // namespace affmatch::cli
