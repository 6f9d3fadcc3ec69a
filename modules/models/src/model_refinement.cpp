// With its denominator held fixed, every residual is linear in the matrix's nine entries. So one 9x9 normal matrix
// serves all models, which differ only in the set of matrices over which it is minimised.
#include "model_refinement.hpp"

#include <Eigen/Dense>

#include "base/numeric.hpp"

namespace affmatch::detail {
namespace {

using Vector9 = Eigen::Matrix<double, 9, 1>;
using Matrix9 = Eigen::Matrix<double, 9, 9>;
using Directions = std::vector<Eigen::Matrix3d>;

constexpr double kDamping = 1e-10;  // relative; keeps a degenerate scene's system solvable

Vector9 flat(const Eigen::Matrix3d& matrix) { return Eigen::Map<const Vector9>(matrix.data()); }

Eigen::Matrix3d unitMatrix(int row, int column) {
  return Eigen::Vector3d::Unit(row) * Eigen::Vector3d::Unit(column).transpose();
}

template <class Point>
Eigen::Matrix3d conditioner(const std::vector<Correspondence>& points, Point point) {
  Eigen::Vector2d mean = Eigen::Vector2d::Zero();
  double spread = 1;
  for (const Correspondence& c : points) mean += c.*point / points.size();
  for (const Correspondence& c : points) spread += (c.*point - mean).norm() / static_cast<double>(points.size());
  return (Eigen::Matrix3d() << 1, 0, -mean.x(), 0, 1, -mean.y(), 0, 0, spread).finished() / spread;
}

/// Makes the matrix one of its kind, and returns the directions in which it may move and stay one.
Directions constrain(Model kind, Eigen::Matrix3d& matrix) {
  Directions directions;
  if (!isEpipolar(kind)) {
    for (int i = 0; i < (kind == Model::Affine ? 6 : 8); ++i) directions.push_back(unitMatrix(i / 3, i % 3));
    return directions;
  }
  const Eigen::JacobiSVD<Eigen::Matrix3d> svd(matrix, Eigen::ComputeFullU | Eigen::ComputeFullV);
  const auto inFrame = [&](const Eigen::Matrix3d& m) -> Eigen::Matrix3d {
    return svd.matrixU() * m * svd.matrixV().transpose();
  };
  const double second = kind == Model::Essential ? 1 : svd.singularValues()[1] / svd.singularValues()[0];
  matrix = inFrame(Eigen::Vector3d(1, second, 0).asDiagonal());
  directions = {unitMatrix(0, 2), unitMatrix(1, 2), unitMatrix(2, 0), unitMatrix(2, 1),
                unitMatrix(0, 1) - unitMatrix(1, 0)};
  if (kind == Model::Fundamental) directions.insert(directions.end(), {unitMatrix(0, 1), unitMatrix(1, 1)});
  std::transform(directions.begin(), directions.end(), directions.begin(), inFrame);
  return directions;
}

double tukeyWeight(double squaredError, double scale) {
  return square(std::max(0.0, 1 - squaredError / square(scale)));
}

}  // namespace

ModelRefiner::ModelRefiner(Model kind, std::vector<Correspondence> points, const Eigen::Matrix3d& cameraA,
                           const Eigen::Matrix3d& cameraB)
    : kind_(kind),
      points_(std::move(points)),
      conditionA_(kind == Model::Essential ? Eigen::Matrix3d(cameraA.inverse())
                                           : conditioner(points_, &Correspondence::a)),
      conditionB_(kind == Model::Essential ? Eigen::Matrix3d(cameraB.inverse())
                                           : conditioner(points_, &Correspondence::b)) {}

std::vector<double> ModelRefiner::errors(const Eigen::Matrix3d& model) const {
  std::vector<double> errors;
  errors.reserve(points_.size());
  for (const Correspondence& c : points_) errors.push_back(modelError(kind_, model, c.a, c.b, c.pixelInB));
  return errors;
}

double ModelRefiner::support(const Eigen::Matrix3d& model, double scale) const {
  double sum = 0;
  for (const Correspondence& c : points_) {
    const double error = modelError(kind_, model, c.a, c.b, c.pixelInB);
    if (error < scale) sum += tukeyWeight(square(error), scale);
  }
  return sum;
}

Eigen::Matrix3d ModelRefiner::refined(const Eigen::Matrix3d& model, double scale, int iterations) const {
  Eigen::Matrix3d current = model;
  for (int i = 0; i < iterations; ++i) {
    const Eigen::Matrix3d next = reweighted(current, scale);
    if (!next.allFinite()) break;
    current = next;
  }
  return current;
}

Eigen::Matrix3d ModelRefiner::reweighted(const Eigen::Matrix3d& model, double scale) const {
  const bool epipolar = isEpipolar(kind_);
  const Eigen::Matrix3d toPixelsB = epipolar ? Eigen::Matrix3d(conditionB_.transpose()) : conditionB_.inverse();
  Eigen::Matrix3d matrix = toPixelsB.inverse() * model * conditionA_.inverse();
  const Directions directions = constrain(kind_, matrix);
  const Eigen::Matrix3d current = toPixelsB * matrix * conditionA_;

  Matrix9 normal = Matrix9::Zero();
  for (const Correspondence& c : points_) {
    const double error = modelError(kind_, current, c.a, c.b, c.pixelInB);
    if (!(error < scale)) continue;
    const double weight = tukeyWeight(square(error), scale);
    // A residual is left' * toPixelsB * matrix * conditionA * a.
    const auto add = [&](const Eigen::Vector3d& left) {
      const Vector9 row = flat((toPixelsB.transpose() * left) * (conditionA_ * c.a.homogeneous()).transpose());
      normal.noalias() += (weight * row) * row.transpose();
    };
    const Eigen::Vector3d image = current * c.a.homogeneous();
    if (epipolar) {
      add(c.b.homogeneous() / (c.pixelInB.transpose() * image.head<2>()).norm());
      continue;
    }
    const Eigen::Matrix2d toShared = c.pixelInB.inverse() / image.z();
    for (int axis = 0; axis < 2; ++axis) add({toShared(axis, 0), toShared(axis, 1), -toShared.row(axis).dot(c.b)});
  }

  Eigen::Matrix<double, 9, Eigen::Dynamic> basis(9, directions.size());
  for (Eigen::Index i = 0; i < basis.cols(); ++i) basis.col(i) = flat(directions[i]);
  Eigen::MatrixXd reduced = basis.transpose() * normal * basis;
  reduced.diagonal().array() += kDamping * reduced.trace();
  Eigen::Map<Vector9>(matrix.data()) -= basis * reduced.ldlt().solve(basis.transpose() * (normal * flat(matrix)));
  constrain(kind_, matrix);
  return toPixelsB * matrix * conditionA_;
}

}  // namespace affmatch::detail
