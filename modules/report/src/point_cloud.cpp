#include "affmatch/report/report.hpp"
#include "io/text.hpp"
#include "picture.hpp"

namespace affmatch {

std::string pointCloud(const cv::Mat& imageA, const MatchResult& result) {
  const auto [pixels, scale] = detail::toPicture(imageA, detail::kMaxPageSide);
  std::string rows;
  std::size_t count = 0;
  for (const Match& match : result.matches) {
    if (!match.point) continue;
    ++count;
    for (const Eigen::Vector3d& vector : {match.point->position, match.point->normal}) {
      for (int i = 0; i < 3; ++i) rows += detail::formatNumber(static_cast<float>(vector[i])) + " ";
    }
    const int x = std::clamp(cvFloor((match.a.centre.x() + 0.5) * scale[0]), 0, pixels.cols - 1);
    const int y = std::clamp(cvFloor((match.a.centre.y() + 0.5) * scale[1]), 0, pixels.rows - 1);
    rows += cv::format("%d %d %d\n", pixels(y, x)[2], pixels(y, x)[1], pixels(y, x)[0]);
  }
  std::string header =
      "ply\nformat ascii 1.0\ncomment in the first camera's frame, for a baseline of 1\nelement vertex " +
      std::to_string(count) + "\n";
  for (const char* name : {"x", "y", "z", "nx", "ny", "nz"}) header += cv::format("property float %s\n", name);
  for (const char* name : {"red", "green", "blue"}) header += cv::format("property uchar %s\n", name);
  return header + "end_header\n" + rows;
}

}  // namespace affmatch
