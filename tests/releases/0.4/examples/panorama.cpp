#include <affmatch/affmatch.hpp>
#include <opencv2/stitching.hpp>

int main(int argc, char** argv) {
  if (argc < 4) return 2;
  std::vector<cv::Mat> images;
  for (int i = 2; i < argc; ++i) images.push_back(affmatch::readImage(argv[i]));

  const cv::Ptr<cv::Stitcher> stitcher = cv::Stitcher::create();
  stitcher->setFeaturesFinder(affmatch::createStitchingFinder());
  stitcher->setFeaturesMatcher(affmatch::createStitchingMatcher());
  cv::Mat panorama;
  if (stitcher->stitch(images, panorama) != cv::Stitcher::OK) return 1;
  affmatch::writeImage(argv[1], panorama);
}
