#pragma once

#include <filesystem>
#include <opencv2/core.hpp>

namespace affmatch::test {

/// A folder that lasts as long as a test.
struct Scratch {
  std::filesystem::path folder = cv::tempfile();

  Scratch() { std::filesystem::create_directory(folder); }
  ~Scratch() { std::filesystem::remove_all(folder); }
};

}  // namespace affmatch::test
