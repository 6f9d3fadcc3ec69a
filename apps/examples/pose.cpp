#include <affmatch/affmatch.hpp>
#include <iostream>

// pose A B CLOUD.ply [CAMERA]. Without a camera, the focal length is estimated.
int main(int argc, char** argv) {
  if (argc < 4) return 2;
  const cv::Mat imageA = affmatch::readImage(argv[1]), imageB = affmatch::readImage(argv[2]);

  affmatch::MatchOptions options;
  options.model = affmatch::Model::Essential;
  if (argc > 4) {
    const affmatch::Camera camera = affmatch::readCamera(argv[4], imageA.size());
    options.intrinsicsA = camera.matrix;
    options.distortionA = camera.distortion;
  }
  const affmatch::MatchResult result = affmatch::matchImages(imageA, imageB, options);
  for (const affmatch::Warning& warning : result.warnings) std::cout << warning.message << '\n';
  if (!result.model || !result.model->pose) return 1;

  const affmatch::RelativePose& pose = *result.model->pose;  // X_b = rotation * X_a + translation
  std::cout << "rotation\n" << pose.rotation << "\nbaseline " << pose.translation.transpose() << '\n';
  affmatch::writeFile(argv[3], affmatch::pointCloud(imageA, result));  // from each match's `point`
}
