// Draws the README's picture: four hard pairs, and what the default options make of them.
#include <Eigen/Geometry>
#include <iostream>
#include <opencv2/imgproc.hpp>

#include "affmatch/io/image.hpp"
#include "affmatch/matching/match.hpp"
#include "affmatch/report/report.hpp"
#include "scenes.hpp"

namespace {

using namespace affmatch;

const cv::Size kSize(480, 360);
const cv::Size kPanel(800, 330);

cv::Mat panel(const std::string& title, const cv::Mat& a, const cv::Mat& b) {
  cv::Mat picture;
  cv::resize(drawMatches(a, b, matchImages(a, b)), picture, kPanel, 0, 0, cv::INTER_AREA);
  cv::copyMakeBorder(picture, picture, 34, 6, 6, 6, cv::BORDER_CONSTANT, cv::Scalar::all(255));
  cv::putText(picture, title, {6, 25}, cv::FONT_HERSHEY_DUPLEX, 0.7, cv::Scalar::all(30), 1, cv::LINE_AA);
  return picture;
}

cv::Mat steepView() {
  const cv::Mat poster = scenes::poster(kSize, 1);
  cv::Mat clutter = scenes::poster(kSize, 2);
  scenes::paint(poster, scenes::viewChange(kSize, kSize, 0.6, 1, 5), clutter);
  return panel("Seen from the side, among clutter", poster, clutter);
}

cv::Mat otherSensor() {
  const cv::Mat scene = scenes::poster(kSize, 3);
  cv::Mat1b grey;
  cv::extractChannel(scenes::warped(scene, scenes::viewChange(kSize, kSize, -0.3, 1.2), kSize), grey, 0);
  cv::Mat1b folded;
  cv::absdiff(grey, 150, folded);
  cv::GaussianBlur(folded * 1.7, folded, {}, 1.2);
  return panel("Another sensor", scene, folded);
}

cv::Mat equalWindows() {
  cv::Mat wall = scenes::poster(kSize, 4);
  wall.convertTo(wall, -1, 0.2, 110);
  const cv::Mat window = scenes::poster({70, 80}, 5);
  for (int i = 0; i < 15; ++i) window.copyTo(wall(cv::Rect({14 + 95 * (i % 5), 22 + 118 * (i / 5)}, window.size())));
  const Eigen::Matrix3d view =
      Eigen::Affine2d(Eigen::Translation2d(90, 10)) * scenes::viewChange(kSize, kSize, 0.2, 1, 1.2);
  return panel("Equal windows", wall, scenes::warped(wall, view, kSize));
}

cv::Mat bentSurface() {
  const cv::Mat flat = scenes::poster(kSize, 6);
  const cv::Mat bent = scenes::bent(
      flat, [](double x, double y) { return Eigen::Vector2d(x + 22 * std::sin(y / 45), y + 22 * std::sin(x / 55)); });
  scenes::poster({130, 130}, 7).copyTo(bent({200, 120, 130, 130}));
  return panel("Bent, and partly hidden", flat, bent);
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 2) {
    std::cerr << "usage: render_gallery FILE.jpg\n";
    return 2;
  }
  cv::Mat upper;
  cv::Mat lower;
  cv::hconcat(steepView(), otherSensor(), upper);
  cv::hconcat(equalWindows(), bentSurface(), lower);
  upper.push_back(lower);
  writeImage(argv[1], upper);
}
