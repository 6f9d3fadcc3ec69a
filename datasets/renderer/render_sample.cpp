// Writes the sample pair, in the Oxford layout: a poster, and the same poster seen from the side among clutter.
#include <iostream>
#include <sstream>

#include "affmatch/io/files.hpp"
#include "affmatch/io/image.hpp"
#include "scenes.hpp"

int main(int argc, char** argv) {
  namespace scenes = affmatch::scenes;
  if (argc != 2) {
    std::cerr << "usage: render_sample FOLDER\n";
    return 2;
  }
  const cv::Size size(640, 480);
  const cv::Mat first = scenes::poster(size, 1);
  Eigen::Matrix3d perspective = Eigen::Matrix3d::Identity();
  perspective(2, 0) = 7e-4;
  perspective.block<2, 1>(0, 2) << 90, 55;
  const Eigen::Matrix3d homography = scenes::viewChange(size, size, 0.45, 0.85, 1.1) * perspective;
  cv::Mat second = scenes::poster(size, 2);
  scenes::paint(first * 0.85, homography, second);

  std::ostringstream text;
  text << (homography / homography(2, 2)).format(Eigen::FullPrecision) << '\n';
  try {
    const std::filesystem::path folder = argv[1];
    affmatch::writeImage(folder / "img1.jpg", first);
    affmatch::writeImage(folder / "img2.jpg", second);
    affmatch::writeFile(folder / "H1to2p", text.str());
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
  return 0;
}
