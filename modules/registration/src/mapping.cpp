#include <Eigen/LU>

#include "affmatch/registration/registration.hpp"
#include "geometry/point_grid.hpp"

namespace affmatch {
namespace {

constexpr int kStartSpacing = 4;  // pixels between the points from which the inverse is looked for
constexpr int kNewtonSteps = 6;
constexpr double kSettled = 0.05;  // pixels

const Eigen::Vector2d kUnknown = Eigen::Vector2d::Constant(std::numeric_limits<double>::quiet_NaN());

Eigen::Vector2d offsetAt(const cv::Mat2f& field, int y, int x) { return {field(y, x)[0], field(y, x)[1]}; }

/// The field's bilinear piece around a point, as an affine transform.
Affinity pieceAt(const cv::Mat2f& field, const Eigen::Vector2d& point) {
  const auto x = static_cast<int>(std::clamp(point.x(), 0.0, field.cols - 2.0)),
             y = static_cast<int>(std::clamp(point.y(), 0.0, field.rows - 2.0));
  const double u = point.x() - x, v = point.y() - y;
  const auto along = [&](int row) {
    return ((1 - u) * offsetAt(field, row, x) + u * offsetAt(field, row, x + 1)).eval();
  };
  Eigen::Matrix2d linear;
  linear << offsetAt(field, y, x + 1) - offsetAt(field, y, x), along(y + 1) - along(y);
  linear += Eigen::Matrix2d::Identity();
  return {linear, point + (1 - v) * along(y) + v * along(y + 1) - linear * point};
}

Eigen::Vector2d mapped(const Registration& registration, const Eigen::Vector2d& point) {
  const cv::Point2d corner(point.x() + 0.5, point.y() + 0.5);
  const bool known = cv::Rect2d({}, registration.known.size()).contains(corner) &&
                     registration.known(cvFloor(corner.y), cvFloor(corner.x)) != 0;
  return known ? pieceAt(registration.field, point)(point) : kUnknown;
}

}  // namespace

std::vector<Eigen::Vector2d> mapToMoving(const Registration& registration, const std::vector<Eigen::Vector2d>& points) {
  std::vector<Eigen::Vector2d> images;
  images.reserve(points.size());
  for (const Eigen::Vector2d& point : points) images.push_back(mapped(registration, point));
  return images;
}

std::vector<Eigen::Vector2d> mapToFixed(const Registration& registration, const std::vector<Eigen::Vector2d>& points) {
  std::vector<std::pair<Eigen::Vector2d, Eigen::Vector2d>> starts;
  for (int y = 0; y < registration.known.rows; y += kStartSpacing) {
    for (int x = 0; x < registration.known.cols; x += kStartSpacing) {
      if (registration.known(y, x) != 0)
        starts.emplace_back(Eigen::Vector2d(x, y), Eigen::Vector2d(x, y) + offsetAt(registration.field, y, x));
    }
  }
  const detail::GridLayout layout({{0, 0}, {registration.movingSize.width, registration.movingSize.height}},
                                  static_cast<double>(starts.size()));
  detail::PointGrid grid(layout);
  for (const auto& start : starts) grid.add(start.second);

  const auto invert = [&](const Eigen::Vector2d& point) {
    if (!point.allFinite()) return kUnknown;
    std::pair nearest(std::numeric_limits<double>::infinity(), -1);
    grid.forEachNear({point, 2 * layout.cellSize() * Eigen::Matrix2d::Identity()}, [&](int i) {
      nearest = std::min(nearest, {(starts[i].second - point).norm(), i});
    });
    Eigen::Vector2d found = nearest.second < 0 ? kUnknown : starts[nearest.second].first;
    for (int i = 0; i < kNewtonSteps && found.allFinite(); ++i) {
      const Affinity piece = pieceAt(registration.field, found);
      found = piece.linear.inverse() * (point - piece.offset);
    }
    return (mapped(registration, found) - point).norm() < kSettled ? found : kUnknown;
  };
  std::vector<Eigen::Vector2d> images(points.size());
  std::transform(points.begin(), points.end(), images.begin(), invert);
  return images;
}

}  // namespace affmatch
