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
  const auto cameraOf = [&](const std::string& file, const std::string& image, int side) {
    try {
      return file.empty() ? cameraFromExif(image, a.reading) : readCamera(file, images[side].size(), side, image);
    } catch (const FileError& error) {
      if (file.empty()) throw UsageError(error.what());
      throw;
    }
  };
  const Camera first = cameraOf(a.intrinsicsA, a.imageA, 0);
  const Camera second = cameraOf(a.intrinsicsB.empty() ? a.intrinsicsA : a.intrinsicsB, a.imageB, 1);
  std::tie(options.intrinsicsA, options.distortionA) = std::pair(first.matrix, first.distortion);
  std::tie(options.intrinsicsB, options.distortionB) = std::pair(second.matrix, second.distortion);
  return a.intrinsicsA.empty() ? std::optional(assumedCameraWarning(first)) : std::nullopt;
}

cv::Mat readMaskIfAny(const std::string& name, const cv::Mat& image, const ReadImageOptions& options) {
  return name.empty() ? cv::Mat() : readMask(name, image.size(), options);
}

}  // namespace affmatch::cli
