#pragma once

#include <algorithm>
#include <vector>

#include "affmatch/geometry/ellipse.hpp"

namespace affmatch::detail {

/// Square cells over a box. Points outside belong to the nearest cell.
class GridLayout {
 public:
  /// About `cells` of them.
  GridLayout(const Box& box, double cells) : origin_(box.min) {
    const Eigen::Vector2d extent = (box.max - box.min).cwiseMax(1);
    cellSize_ = std::max(std::sqrt(extent.prod() / std::max(cells, 1.0)), extent.maxCoeff() / std::max(cells, 1.0));
    columns_ = static_cast<int>(extent.x() / cellSize_) + 1;
    rows_ = static_cast<int>(extent.y() / cellSize_) + 1;
  }

  double cellSize() const { return cellSize_; }
  int columns() const { return columns_; }
  int rows() const { return rows_; }
  int cells() const { return columns_ * rows_; }
  int column(double x) const {
    return static_cast<int>(std::clamp((x - origin_.x()) / cellSize_, 0.0, columns_ - 1.0));
  }
  int row(double y) const { return static_cast<int>(std::clamp((y - origin_.y()) / cellSize_, 0.0, rows_ - 1.0)); }
  int cell(const Eigen::Vector2d& point) const { return row(point.y()) * columns_ + column(point.x()); }

  /// Calls visit(first, last) with each row's cells that meet the box around the ellipse `reach`.
  template <class Visit>
  void forEachRow(const Frame& reach, const Visit& visit) const {
    const Eigen::Vector2d half = reach.axes.rowwise().norm();
    const int left = column(reach.centre.x() - half.x());
    const int right = column(reach.centre.x() + half.x());
    for (int y = row(reach.centre.y() - half.y()), last = row(reach.centre.y() + half.y()); y <= last; ++y) {
      visit(y * columns_ + left, y * columns_ + right);
    }
  }

 private:
  Eigen::Vector2d origin_;
  double cellSize_;
  int columns_;
  int rows_;
};

/// Items that are added one at a time and looked up by place. They are numbered from 0 in the order of adding.
class PointGrid {
 public:
  explicit PointGrid(const GridLayout& layout) : layout_(layout), newest_(layout.cells(), -1) {}

  void add(const Eigen::Vector2d& point) {
    int& newest = newest_[layout_.cell(point)];
    older_.push_back(newest);
    newest = static_cast<int>(older_.size()) - 1;
  }

  /// Calls visit(item) for those in the ellipse `reach`, and some near it.
  template <class Visit>
  void forEachNear(const Frame& reach, const Visit& visit) const {
    layout_.forEachRow(reach, [&](int first, int last) {
      for (int cell = first; cell <= last; ++cell) {
        for (int item = newest_[cell]; item >= 0; item = older_[item]) visit(item);
      }
    });
  }

 private:
  GridLayout layout_;
  std::vector<int> newest_;  // of each cell
  std::vector<int> older_;   // of each item, in its cell
};

/// The box around the frames' centres; a point at the origin if there are none.
inline Box boxAround(const std::vector<Frame>& frames) {
  const Eigen::Vector2d first = frames.empty() ? Eigen::Vector2d::Zero() : frames[0].centre;
  Box box{first, first};
  for (const Frame& frame : frames) box = {box.min.cwiseMin(frame.centre), box.max.cwiseMax(frame.centre)};
  return box;
}

}  // namespace affmatch::detail
