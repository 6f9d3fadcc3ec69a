#include <affmatch/affmatch.hpp>
#include <iostream>

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  const cv::Mat imageA = affmatch::readImage(argv[1]);  // or cv::imread
  const cv::Mat imageB = affmatch::readImage(argv[2]);

  affmatch::MatchOptions options;
  options.model = affmatch::Model::Homography;
  const affmatch::MatchResult result = affmatch::matchImages(imageA, imageB, options);

  std::cout << result.matches.size() << " matches\n";
  if (result.model) std::cout << result.model->matrix << '\n';
}
