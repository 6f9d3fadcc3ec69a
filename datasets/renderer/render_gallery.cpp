// Draws the README's picture: four hard pairs, and what the default options make of them. Also the demo's images.
#include <iostream>
#include <opencv2/imgproc.hpp>

#include "affmatch/io/image.hpp"
#include "affmatch/matching/match.hpp"
#include "affmatch/report/report.hpp"
#include "scenes.hpp"
#include "street.hpp"

namespace {

using namespace affmatch;

const cv::Size kSize(640, 480);
const cv::Size kPanel(880, 350);
const scenes::Viewpoint kLeft{kSize, 560, {-6.5, 0, 1}, {-0.5, -3, 14}};
const scenes::Viewpoint kRight{kSize, 560, {6.5, 0, 1.5}, {0.5, -3, 14}};
const scenes::Viewpoint kMiddle{kSize, 540, {-2.5, 0, 0}, {0, -3, 14}};
const cv::Vec3b kDaySky(245, 215, 175);
const cv::Vec3b kNightSky(60, 30, 20);

cv::Mat panel(const std::string& title, const cv::Mat& a, const cv::Mat& b, Model model) {
  constexpr std::size_t kShown = 600;  // more would hide the scene
  MatchOptions options;
  options.model = model;
  MatchResult result = matchImages(a, b, options);
  const std::string caption = cv::format("%s: %zu matches", title.c_str(), result.matches.size());
  std::vector<Match> some;
  for (std::size_t i = 0; i < result.matches.size(); i += result.matches.size() / kShown + 1)
    some.push_back(result.matches[i]);
  result.matches = some;
  cv::Mat picture;
  cv::resize(drawMatches(a, b, result).rowRange(0, kSize.height), picture, {kPanel.width, kPanel.height - 24}, 0, 0,
             cv::INTER_AREA);
  cv::copyMakeBorder(picture, picture, 36, 6, 6, 6, cv::BORDER_CONSTANT, cv::Scalar::all(255));
  cv::putText(picture, caption, {6, 26}, cv::FONT_HERSHEY_DUPLEX, 0.7, cv::Scalar::all(30), 1, cv::LINE_AA);
  return picture;
}

/// Bright and dark trade places in some things, and not in others.
cv::Mat asOtherSensor(const cv::Mat& image) {
  cv::Mat1b grey, folded;
  cv::extractChannel(image, grey, 0);
  cv::absdiff(grey, 150, folded);
  cv::GaussianBlur(folded * 1.9, folded, {}, 1.2);
  return folded;
}

cv::Mat bentPage() {
  cv::Mat flat, desk(kSize, CV_8UC3, cv::Scalar(70, 105, 140));
  cv::resize(scenes::printedPage({480, 360}), flat, kSize, 0, 0, cv::INTER_CUBIC);
  scenes::paint(flat, scenes::viewChange(kSize, kSize, -0.25, 0.74), desk);
  const auto wave = [](double x, double y) {
    return Eigen::Vector2d(x + 14 * std::sin(y / 70), y + 26 * std::sin(x / 62));
  };
  cv::copyMakeBorder(desk, desk, 40, 40, 40, 40, cv::BORDER_REPLICATE);
  return panel("A bent page", flat, scenes::bent(desk, wave)({{40, 40}, kSize}), Model::None);
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 3) {
    std::cerr << "usage: render_gallery GALLERY.jpg FOLDER\n";
    return 2;
  }
  const scenes::Boards day = scenes::street(false);
  const cv::Mat left = scenes::photograph(day, kLeft, kDaySky), right = scenes::photograph(day, kRight, kDaySky);
  const cv::Mat night = scenes::photograph(scenes::street(true), kMiddle, kNightSky);
  cv::Mat upper;
  cv::Mat lower;
  cv::hconcat(panel("Equal windows, from two sides", left, right, Model::Fundamental),
              panel("Day and night", left, night, Model::Fundamental), upper);
  cv::hconcat(
      panel("Another sensor", left, asOtherSensor(scenes::photograph(day, kMiddle, kDaySky)), Model::Fundamental),
      bentPage(), lower);
  upper.push_back(lower);
  writeImage(argv[1], upper);
  for (const auto& [name, image] : {std::pair("left.jpg", left), {"right.jpg", right}, {"night.jpg", night}})
    writeImage(std::filesystem::path(argv[2]) / name, image);
}
