#include "inputs.hpp"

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

cv::Mat readMaskIfAny(const std::string& name, const cv::Mat& image, const ReadImageOptions& options) {
  return name.empty() ? cv::Mat() : readMask(name, image.size(), options);
}

}  // namespace affmatch::cli
