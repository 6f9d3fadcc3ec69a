#pragma once

#include <algorithm>
#include <array>
#include <opencv2/core/types.hpp>
#include <vector>

namespace affmatch::detail {

/// The sizes to which learned matchers resize a pair: SuperGlue's 640 x 480, and the longer sides of others.
inline std::vector<std::array<cv::Size, 2>> usualResizings(cv::Size a, cv::Size b) {
  std::vector<std::array<cv::Size, 2>> sizes{{cv::Size(640, 480), cv::Size(640, 480)}};
  for (const int side : {512, 640, 840, 1024, 1200, 1600}) {
    const auto resized = [&](cv::Size size) {
      return cv::Size(cv::Size2d(size) * (side / static_cast<double>(std::max(size.width, size.height))));
    };
    if (std::array{resized(a), resized(b)} != sizes[0]) sizes.push_back({resized(a), resized(b)});
  }
  sizes.erase(std::remove(sizes.begin(), sizes.end(), std::array{a, b}), sizes.end());
  return sizes;
}

}  // namespace affmatch::detail
