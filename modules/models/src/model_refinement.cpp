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

constexpr double kDamping = 1e-10;       // relative; keeps a degenerate scene's system solvable
constexpr double kBaseDeviation = 0.15;  // shared pixels: what lenses and resampling add to any match's error
constexpr double kMaxStep = 1;           // in conditioned coordinates, where it gives another model altogether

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

/// Between a vote for each match, which a small textured part would win, and one for each independent observation.
double voiceOf(const Correspondence& c) { return c.trust * std::sqrt(std::sqrt(c.share)); }

double tukeyWeight(double squaredError, double scale) {
  return square(std::max(0.0, 1 - squaredError / square(scale)));
}

}  // namespace

/// A model in conditioned coordinates, and the normal equations of the points that are added.
class ModelRefiner::Linearisation {
 public:
  Linearisation(Model kind, const Eigen::Matrix3d& model, const Eigen::Matrix3d& conditionA,
                const Eigen::Matrix3d& toPixelsB)
      : kind_(kind),
        conditionA_(conditionA),
        toPixelsB_(toPixelsB),
        matrix_(toPixelsB.inverse() * model * conditionA.inverse()) {
    const Directions directions = constrain(kind_, matrix_);
    basis_.resize(Eigen::NoChange, static_cast<Eigen::Index>(directions.size()));
    for (Eigen::Index i = 0; i < basis_.cols(); ++i) basis_.col(i) = flat(directions[i]);
    current_ = toPixelsB_ * matrix_ * conditionA_;
  }

  const Eigen::Matrix3d& current() const { return current_; }

  /// A residual counts for less where the point's own variance in its direction adds to kBaseDeviation's.
  void add(const Correspondence& c, double weight) {
    // A residual is left' * toPixelsB * matrix * conditionA * a.
    const auto addRow = [&](const Eigen::Vector3d& left) {
      const Vector9 row = flat((toPixelsB_.transpose() * left) * (conditionA_ * c.a.homogeneous()).transpose());
      normal_.noalias() += (weight * row) * row.transpose();
    };
    const Eigen::Vector3d image = current_ * c.a.homogeneous();
    const Eigen::Matrix2d spread = c.pixelInB * c.pixelInB.transpose() + c.covariance / square(kBaseDeviation);
    if (isEpipolar(kind_)) return addRow(c.b.homogeneous() / std::sqrt(image.head<2>().dot(spread * image.head<2>())));
    const Eigen::Matrix2d whiten = Eigen::Matrix2d(spread.llt().matrixL()).inverse() / image.z();
    for (int axis = 0; axis < 2; ++axis) addRow({whiten(axis, 0), whiten(axis, 1), -whiten.row(axis).dot(c.b)});
  }

  Eigen::MatrixXd information() const {
    Eigen::MatrixXd reduced = basis_.transpose() * normal_ * basis_;
    reduced.diagonal().array() += kDamping * reduced.trace();
    return reduced;
  }

  Eigen::VectorXd gradient() const { return basis_.transpose() * (normal_ * flat(matrix_)); }

  /// On pixels.
  Eigen::Matrix3d moved(const Eigen::VectorXd& step) const {
    Eigen::Matrix3d matrix = matrix_;
    Eigen::Map<Vector9>(matrix.data()) += basis_ * step;
    constrain(kind_, matrix);
    return toPixelsB_ * matrix * conditionA_;
  }

 private:
  Model kind_;
  Eigen::Matrix3d conditionA_;
  Eigen::Matrix3d toPixelsB_;
  Eigen::Matrix3d matrix_;
  Eigen::Matrix3d current_;
  Eigen::Matrix<double, 9, Eigen::Dynamic> basis_;
  Matrix9 normal_ = Matrix9::Zero();
};

ModelRefiner::ModelRefiner(Model kind, std::vector<Correspondence> points, const CameraPair& cameras)
    : kind_(kind),
      points_(std::move(points)),
      conditionA_(kind == Model::Essential ? Eigen::Matrix3d(cameras.a.matrix.inverse())
                                           : conditioner(points_, &Correspondence::a)),
      conditionB_(kind == Model::Essential ? Eigen::Matrix3d(cameras.b.matrix.inverse())
                                           : conditioner(points_, &Correspondence::b)) {}

ModelRefiner::Linearisation ModelRefiner::linearisedAt(const Eigen::Matrix3d& model) const {
  return {kind_, model, conditionA_,
          isEpipolar(kind_) ? Eigen::Matrix3d(conditionB_.transpose()) : conditionB_.inverse()};
}

std::vector<double> ModelRefiner::errors(const Eigen::Matrix3d& model) const {
  std::vector<double> errors;
  errors.reserve(points_.size());
  for (const Correspondence& c : points_) errors.push_back(modelError(kind_, model, c));
  return errors;
}

double ModelRefiner::support(const Eigen::Matrix3d& model, double scale) const {
  double sum = 0;
  for (const Correspondence& c : points_) {
    const double error = modelError(kind_, model, c);
    if (error < scale) sum += voiceOf(c) * tukeyWeight(square(error), scale);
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
  Linearisation system = linearisedAt(model);
  for (const Correspondence& c : points_) {
    const double error = modelError(kind_, system.current(), c);
    if (error < scale) system.add(c, voiceOf(c) * tukeyWeight(square(error), scale));
  }
  return system.moved(-system.information().ldlt().solve(system.gradient()));
}

std::vector<Eigen::Matrix3d> ModelRefiner::perturbed(const Eigen::Matrix3d& model, double noise) const {
  Linearisation system = linearisedAt(model);
  for (Correspondence c : points_) {
    c.covariance.setZero();  // `noise` has it
    system.add(c, c.share);
  }
  const Eigen::JacobiSVD<Eigen::MatrixXd, Eigen::NoQRPreconditioner> axes(system.information(), Eigen::ComputeFullU);
  std::vector<Eigen::Matrix3d> models;
  for (Eigen::Index i = 0; i < axes.cols(); ++i)
    models.push_back(
        system.moved(std::min(kMaxStep, noise / std::sqrt(axes.singularValues()[i])) * axes.matrixU().col(i)));
  return models;
}

}  // namespace affmatch::detail
