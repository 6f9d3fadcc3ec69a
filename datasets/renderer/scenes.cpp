#include "scenes.hpp"

#include <opencv2/core/eigen.hpp>
#include <opencv2/imgproc.hpp>

namespace affmatch::scenes {
namespace {

constexpr double kPixelsPerShape = 450;
constexpr double kLargestShape = 90;  // pixels
constexpr double kSmallestShape = 3.5;
constexpr double kGrain = 5;  // grey levels
constexpr int kSupersampling = 4;
constexpr double kBackground = 110;

void addShape(cv::Mat3b& image, double size, cv::RNG& random) {
  cv::Vec3d colour = cv::Vec3d::all(random.uniform(25.0, 225.0));
  for (int channel = 0; channel < 3; ++channel) colour[channel] += random.uniform(-55.0, 55.0);
  cv::Point centre;
  centre.x = random.uniform(0, image.cols);
  centre.y = random.uniform(0, image.rows);
  const int kind = random.uniform(0, 4);
  if (kind == 0) {
    const cv::Size axes(cvRound(size), cvRound(size * random.uniform(0.4, 1.0)));
    cv::ellipse(image, centre, axes, random.uniform(0.0, 180.0), 0, 360, cv::Scalar(colour), cv::FILLED, cv::LINE_AA);
  } else if (kind == 1) {
    const std::string letter(1, static_cast<char>('A' + random.uniform(0, 26)));
    cv::putText(image, letter, centre, cv::FONT_HERSHEY_DUPLEX, size / 11, cv::Scalar(colour), cvCeil(size / 5),
                cv::LINE_AA);
  } else {
    std::vector<cv::Point> corners(kind + 1, centre);
    for (cv::Point& corner : corners) {
      corner.x += cvRound(random.gaussian(size));
      corner.y += cvRound(random.gaussian(size));
    }
    cv::fillPoly(image, corners, cv::Scalar(colour), cv::LINE_AA);
  }
}

Eigen::Matrix3d scaleAndShift(double scale, double x, double y) {
  return (Eigen::Matrix3d() << scale, 0, x, 0, scale, y, 0, 0, 1).finished();
}

}  // namespace

cv::Mat3b poster(cv::Size size, int seed) {
  cv::RNG random(seed + 1);
  cv::Mat3b image(size, cv::Vec3b::all(kBackground));
  const int shapes = cvCeil(size.area() / kPixelsPerShape);
  // From large to small, with as much area at every scale.
  for (int i = 0; i < shapes; ++i)
    addShape(image, std::min(kLargestShape, kSmallestShape * std::sqrt(shapes / (i + 1.0)) * 2), random);
  cv::Mat3s grain(size);
  // With a single number for several channels, OpenCV 5.0 gives noise that differs from run to run.
  random.fill(grain, cv::RNG::NORMAL, cv::Scalar::all(0), cv::Scalar::all(4 * kGrain));
  cv::GaussianBlur(grain, grain, {}, 1.2);
  cv::add(image, grain, image, cv::noArray(), CV_8U);
  cv::GaussianBlur(image, image, {}, 0.6);
  return image;
}

cv::Mat1b chessboard(cv::Size size, int side) {
  cv::Mat1b image(size);
  image.forEach([side](uchar& value, const int* at) { value = (at[0] / side + at[1] / side) % 2 == 0 ? 30 : 220; });
  return image;
}

Eigen::Matrix3d viewChange(cv::Size from, cv::Size to, double radians, double zoom, double tilt) {
  Eigen::Matrix3d linear;
  linear << std::cos(radians) / tilt, -std::sin(radians), 0, std::sin(radians) / tilt, std::cos(radians), 0, 0, 0, 1;
  return scaleAndShift(zoom, (to.width - 1) / 2.0, (to.height - 1) / 2.0) * linear *
         scaleAndShift(1, (1 - from.width) / 2.0, (1 - from.height) / 2.0);
}

void paint(const cv::Mat& image, const Eigen::Matrix3d& homography, cv::Mat& canvas) {
  constexpr double kOffset = (kSupersampling - 1) / 2.0;
  cv::Mat toFine;
  cv::eigen2cv(Eigen::Matrix3d(scaleAndShift(kSupersampling, kOffset, kOffset) * homography), toFine);
  cv::Mat fine;
  cv::resize(canvas, fine, {}, kSupersampling, kSupersampling, cv::INTER_NEAREST);
  cv::warpPerspective(image, fine, toFine, fine.size(), cv::INTER_LINEAR, cv::BORDER_TRANSPARENT);
  cv::resize(fine, canvas, canvas.size(), 0, 0, cv::INTER_AREA);
}

cv::Mat warped(const cv::Mat& image, const Eigen::Matrix3d& homography, cv::Size size) {
  cv::Mat canvas(size, image.type(), cv::Scalar::all(kBackground));
  paint(image, homography, canvas);
  return canvas;
}

cv::Mat bent(const cv::Mat& image, const std::function<Eigen::Vector2d(double, double)>& from) {
  cv::Mat2f map(image.size());
  map.forEach([&](cv::Vec2f& value, const int* at) { value = cv::Vec2d(from(at[1], at[0]).data()); });
  cv::Mat result;
  cv::remap(image, result, map, cv::noArray(), cv::INTER_CUBIC);
  return result;
}

}  // namespace affmatch::scenes
