#pragma once

#include <Eigen/Core>
#include <opencv2/core/mat.hpp>
#include <vector>

namespace affmatch::detail {

/// Where a point lies in the moving image, and how its surroundings map. NaN where nothing says.
struct LocalMap {
  Eigen::Vector2f point = Eigen::Vector2f::Constant(std::numeric_limits<float>::quiet_NaN());
  Eigen::Matrix2f linear = Eigen::Matrix2f::Identity();

  bool isSet() const { return !std::isnan(point.x()); }
  LocalMap movedBy(const Eigen::Vector2f& offset) const { return {point + linear * offset, linear}; }
};

/// A field as a local map at every `spacing` pixels of the fixed image, from pixel (0, 0) to past the last.
class AffineLattice {
 public:
  /// Neighbours that differ by more than `edge` pixels of the moving image lie on two surfaces.
  AffineLattice(cv::Size imageSize, float spacing, float edge);

  cv::Size size() const { return size_; }
  float spacing() const { return spacing_; }
  float edge() const { return edge_; }
  LocalMap& operator()(int y, int x) { return nodes_[static_cast<std::size_t>(y) * size_.width + x]; }
  const LocalMap& operator()(int y, int x) const { return nodes_[static_cast<std::size_t>(y) * size_.width + x]; }

  /// Blends the nodes around a pixel that lie on the nearest one's surface.
  LocalMap at(const Eigen::Vector2f& pixel) const;

  AffineLattice resampled(cv::Size imageSize, float spacing) const;

 private:
  cv::Size size_;
  float spacing_;
  float edge_;
  std::vector<LocalMap> nodes_;
};

}  // namespace affmatch::detail
