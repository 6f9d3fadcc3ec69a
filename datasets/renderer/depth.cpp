#include "depth.hpp"

#include <Eigen/Geometry>
#include <opencv2/imgproc.hpp>

namespace affmatch::scenes {
namespace {

constexpr int kRaysAcrossPixel = 3;
constexpr double kSameDepth = 1e-6;  // relative

struct Hit {
  int board = -1;
  double depth = std::numeric_limits<double>::infinity();
  Eigen::Vector2d place = Eigen::Vector2d::Zero();  ///< On the board, from 0 to 1.
};

class RayCaster {
 public:
  RayCaster(const Boards& boards, const Viewpoint& view) {
    for (const Board& board : boards) {
      const Eigen::Matrix3d toScene =
          (Eigen::Matrix3d() << board.across, board.down, board.corner - view.position).finished();
      toBoards_.emplace_back((view.matrix() * view.rotation() * toScene).inverse());
    }
  }

  Hit nearest(const Eigen::Vector2d& pixel) const {
    Hit hit;
    for (std::size_t i = 0; i < toBoards_.size(); ++i) {
      const Eigen::Vector3d on = toBoards_[i] * pixel.homogeneous();
      const Eigen::Vector2d place = on.hnormalized();
      if (on.z() > 0 && 1 / on.z() < hit.depth && place.minCoeff() >= 0 && place.maxCoeff() <= 1)
        hit = {static_cast<int>(i), 1 / on.z(), place};
    }
    return hit;
  }

 private:
  std::vector<Eigen::Matrix3d> toBoards_;
};

cv::Vec3f colourAt(const cv::Mat3b& picture, const Eigen::Vector2d& place) {
  const double x = std::clamp(place.x() * picture.cols - 0.5, 0.0, picture.cols - 1.001);
  const double y = std::clamp(place.y() * picture.rows - 0.5, 0.0, picture.rows - 1.001);
  const int left = cvFloor(x), top = cvFloor(y);
  const auto along = [&](int row) {
    return cv::Vec3f(picture(row, left)) * (left + 1 - x) + cv::Vec3f(picture(row, left + 1)) * (x - left);
  };
  return along(top) * (top + 1 - y) + along(top + 1) * (y - top);
}

}  // namespace

Board upright(const cv::Mat3b& picture, const Eigen::Vector3d& middle, double width) {
  const Eigen::Vector3d across(width, 0, 0), down(0, width * picture.rows / picture.cols, 0);
  return {picture, middle - (across + down) / 2, across, down};
}

Eigen::Matrix3d Viewpoint::matrix() const {
  return (Eigen::Matrix3d() << focalLength, 0, (size.width - 1) / 2.0, 0, focalLength, (size.height - 1) / 2.0, 0, 0, 1)
      .finished();
}

Eigen::Matrix3d Viewpoint::rotation() const {
  const Eigen::Vector3d forward = (target - position).normalized(),
                        right = Eigen::Vector3d::UnitY().cross(forward).normalized();
  return (Eigen::Matrix3d() << right, forward.cross(right), forward).finished().transpose();
}

cv::Mat3b photograph(const Boards& boards, const Viewpoint& view, const cv::Vec3b& sky) {
  const RayCaster caster(boards, view);
  cv::Mat3b fine(view.size * kRaysAcrossPixel);
  fine.forEach([&](cv::Vec3b& colour, const int* at) {
    const Hit hit = caster.nearest((Eigen::Array2d(at[1], at[0]) + 0.5) / kRaysAcrossPixel - 0.5);
    colour = hit.board < 0 ? sky : cv::Vec3b(colourAt(boards[hit.board].picture, hit.place));
  });
  cv::Mat3b image;
  cv::resize(fine, image, view.size, 0, 0, cv::INTER_AREA);
  return image;
}

cv::Mat2f truePlaces(const Boards& boards, const Viewpoint& from, const Viewpoint& to) {
  const RayCaster first(boards, from), second(boards, to);
  const Eigen::Matrix3d projection = to.matrix() * to.rotation();
  cv::Mat2f places(from.size, cv::Vec2f(NAN, NAN));
  places.forEach([&](cv::Vec2f& place, const int* at) {
    const Hit hit = first.nearest({at[1], at[0]});
    if (hit.board < 0) return;
    const Board& board = boards[hit.board];
    const Eigen::Vector3d seen =
        projection * (board.corner + hit.place.x() * board.across + hit.place.y() * board.down - to.position);
    const cv::Point2d pixel(seen.x() / seen.z(), seen.y() / seen.z());
    if (cv::Rect2d({-0.5, -0.5}, cv::Size2d(to.size)).contains(pixel) &&
        second.nearest(seen.hnormalized()).depth > seen.z() * (1 - kSameDepth))
      place = cv::Vec2d(pixel.x, pixel.y);
  });
  return places;
}

}  // namespace affmatch::scenes
