// Finds a grid of points of one image in another, and fits a homography to them.
#include <affmatch/affmatch.hpp>
#include <iostream>

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  const cv::Mat imageA = affmatch::readImage(argv[1]);
  std::vector<Eigen::Vector2d> grid, inA, inB;
  for (int y = 0; y < imageA.rows; y += 20) {
    for (int x = 0; x < imageA.cols; x += 20) grid.emplace_back(x, y);
  }
  for (const auto& point : affmatch::transferPoints(imageA, affmatch::readImage(argv[2]), grid).points) {
    if (!point.b) continue;  // point.status says why
    inA.push_back(point.a);
    inB.push_back(*point.b);
  }
  const affmatch::MatchResult result = affmatch::estimateModel(inA, inB);
  std::cout << result.matches.size() << " inliers, with a confidence of " << result.confidence << "\n";
}
