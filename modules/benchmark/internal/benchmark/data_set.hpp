#pragma once

#include <Eigen/Core>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace affmatch::detail {

/// X_b = rotation * X_a + translation.
struct TruePose {
  Eigen::Matrix3d cameraA, cameraB, rotation;
  Eigen::Vector3d translation;
};

struct TestImage {
  std::filesystem::path path;
  bool asStored = false;  ///< Whether the truth is for the image before EXIF turns it.
};

struct TestPair {
  std::string name;  ///< Of the file in which someone else's matches are looked for.
  std::string scene;
  int number = 0;
  TestImage a, b;
  std::filesystem::path truthFile = {};
  Eigen::Matrix3d homography = Eigen::Matrix3d::Identity();  ///< Where there is no pose.
  std::optional<TruePose> pose = std::nullopt;
};

/// Throws FileError.
std::vector<TestPair> readDataSet(const std::filesystem::path& dataSet, const std::filesystem::path& imageFolder);

/// SuperGlue's format. Throws std::runtime_error with the line and the cause.
std::vector<TestPair> parsePoseList(std::string_view text, const std::filesystem::path& imageFolder);

}  // namespace affmatch::detail
