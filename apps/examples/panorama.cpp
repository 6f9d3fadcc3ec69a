#include <affmatch/affmatch.hpp>
#include <opencv2/imgproc.hpp>
#include <opencv2/stitching.hpp>

int main(int argc, char** argv) {
  if (argc < 4) return 2;
  std::vector<cv::Mat> images;
  for (int i = 2; i < argc; ++i) {
    cv::Mat image = affmatch::readImage(argv[i]);  // cv::Stitcher takes only 8-bit BGR
    if (image.depth() != CV_8U) cv::normalize(image, image, 0, 255, cv::NORM_MINMAX, CV_8U);
    if (image.channels() < 3) cv::extractChannel(image, image, 0);
    if (image.channels() != 3)
      cv::cvtColor(image, image, image.channels() == 1 ? cv::COLOR_GRAY2BGR : cv::COLOR_BGRA2BGR);
    images.push_back(image);
  }

  const cv::Ptr<cv::Stitcher> stitcher = cv::Stitcher::create();
  stitcher->setFeaturesFinder(affmatch::createStitchingFinder());
  stitcher->setFeaturesMatcher(affmatch::createStitchingMatcher());
  cv::Mat panorama;
  if (stitcher->stitch(images, panorama) != cv::Stitcher::OK) return 1;
  affmatch::writeImage(argv[1], panorama);
}
