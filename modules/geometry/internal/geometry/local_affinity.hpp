#pragma once

#include <Eigen/LU>

#include "affmatch/geometry/transform.hpp"
#include "base/numeric.hpp"

namespace affmatch::detail {

/// The resolution that both images have around a match. Along each axis of the local affine transform, a *shared pixel*
/// is the coarser of the two images' pixels. Distances in plain pixels would starve tilts and zooms of neighbours.
struct SharedPixels {
  Eigen::Matrix2d inA;    ///< Columns: the shared pixel's two sides, in A. They are orthogonal, and stay so in B.
  Eigen::Matrix2d fromA;  ///< Turns an offset in A into shared pixels.
  Eigen::Matrix2d fromB;

  /// A pixel of A counts as `unitA` long, and one of B as `unitB`.
  explicit SharedPixels(const Eigen::Matrix2d& linear, double unitA = 1, double unitB = 1) {
    const auto [variance, direction] = dominantAxis(linear.transpose() * linear);
    const double most = std::sqrt(variance);
    const double least = std::abs(linear.determinant()) / most;
    inA = rotationTo(direction) *
          Eigen::Vector2d(std::max(unitA, unitB / most), std::max(unitA, unitB / least)).asDiagonal();
    fromA = inA.inverse();
    fromB = (linear * inA).inverse();
  }
};

/// Whether an affine transform could relate two views of a surface: it keeps the orientation, and is not too flat or
/// steep.
inline bool isPlausible(const Eigen::Matrix2d& linear) {
  constexpr double kMaxTilt = 40;
  constexpr double kMaxZoom = 100;
  const double determinant = linear.determinant();
  return linear.squaredNorm() < kMaxTilt * determinant && determinant < square(kMaxZoom) &&
         determinant > 1 / square(kMaxZoom);
}

inline Eigen::Matrix3d toHomography(const Affinity& affinity) {
  return (Eigen::Matrix3d() << affinity.linear, affinity.offset, 0, 0, 1).finished();
}

/// Weighted least squares for the affine transform from points of A to points of B.
class AffinityFit {
 public:
  /// Sums are taken about this pair of points, to keep their precision.
  AffinityFit(const Eigen::Vector2d& originA, const Eigen::Vector2d& originB) : originA_(originA), originB_(originB) {}

  void addPoints(const Eigen::Vector2d& a, const Eigen::Vector2d& b, double weight) {
    const Eigen::Vector2d p = a - originA_;
    const Eigen::Vector2d q = b - originB_;
    weight_ += weight;
    sumA_ += weight * p;
    sumB_ += weight * q;
    addVector(p, q, weight);
  }

  /// Says that the columns of `axesA` map to those of `axesB`. This steadies the fit to few or collinear points.
  void addAxes(const Eigen::Matrix2d& axesA, const Eigen::Matrix2d& axesB, double weight) {
    addVector(axesA.col(0), axesB.col(0), weight);
    addVector(axesA.col(1), axesB.col(1), weight);
  }

  /// Not finite without points.
  Affinity solve() const {
    const Eigen::Vector2d meanA = sumA_ / weight_;
    const Eigen::Matrix2d linear = (ba_ - sumB_ * meanA.transpose()) * (aa_ - sumA_ * meanA.transpose()).inverse();
    return {linear, originB_ + sumB_ / weight_ - linear * (originA_ + meanA)};
  }

 private:
  void addVector(const Eigen::Vector2d& p, const Eigen::Vector2d& q, double weight) {
    aa_ += weight * p * p.transpose();
    ba_ += weight * q * p.transpose();
  }

  Eigen::Vector2d originA_;
  Eigen::Vector2d originB_;
  double weight_ = 0;
  Eigen::Vector2d sumA_ = Eigen::Vector2d::Zero();
  Eigen::Vector2d sumB_ = Eigen::Vector2d::Zero();
  Eigen::Matrix2d aa_ = Eigen::Matrix2d::Zero();
  Eigen::Matrix2d ba_ = Eigen::Matrix2d::Zero();
};

}  // namespace affmatch::detail
