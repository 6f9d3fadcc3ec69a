// Gauss-Newton. Every residual's derivative by the matrix's nine entries has one form, so one 9x9 normal matrix serves
// all models, which differ only in the directions in which their matrix may move.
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
constexpr int kHalvings = 4;             // of a step that does not lower the cost
constexpr double kSettledCost = 1e-4;    // relative; a smaller gain ends the refinement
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
  if (keepsShapes(kind)) {
    matrix.topLeftCorner<2, 2>() = nearestAllowed(kind, matrix.topLeftCorner<2, 2>());
    const Eigen::Matrix3d scaling = unitMatrix(0, 0) + unitMatrix(1, 1);
    directions = {unitMatrix(0, 2), unitMatrix(1, 2)};
    if (kind != Model::Translation) directions.emplace_back((unitMatrix(1, 0) - unitMatrix(0, 1)) * matrix * scaling);
    if (kind == Model::Similarity) directions.emplace_back(scaling * matrix * scaling);
    return directions;
  }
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

/// Of b's position. A residual counts for less where the point's own variance in its direction adds to the base.
Eigen::Matrix2d spreadOf(const Correspondence& c) {
  return c.pixelInB * c.pixelInB.transpose() + c.covariance / square(kBaseDeviation);
}

double squaredResidual(Model kind, const Eigen::Matrix3d& model, const Correspondence& c) {
  const Eigen::Vector3d image = model * c.a.homogeneous();
  if (isEpipolar(kind))
    return square(image.dot(c.b.homogeneous())) / image.head<2>().dot(spreadOf(c) * image.head<2>());
  const Eigen::Vector2d miss = image.hnormalized() - c.b;
  return miss.dot(spreadOf(c).inverse() * miss);
}

/// Between a vote for each match, which a small textured part would win, and one for each independent observation.
double weightOf(const Correspondence& c) { return std::sqrt(std::sqrt(c.share)); }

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

  void add(const Correspondence& c, double weight) {
    // A change of the matrix changes the residual by left' * toPixelsB * change * conditionA * a.
    const auto addRow = [&](const Eigen::Vector3d& left, double residual) {
      const Vector9 row = flat((toPixelsB_.transpose() * left) * (conditionA_ * c.a.homogeneous()).transpose());
      normal_.noalias() += (weight * row) * row.transpose();
      gradient_ += weight * residual * row;
    };
    const Eigen::Vector3d image = current_ * c.a.homogeneous();
    const Eigen::Matrix2d spread = spreadOf(c);
    if (isEpipolar(kind_)) {
      const double norm = std::sqrt(image.head<2>().dot(spread * image.head<2>()));
      const double residual = image.dot(c.b.homogeneous()) / norm;
      const Eigen::Vector2d onLine = c.b - residual / norm * spread * image.head<2>();
      return addRow(onLine.homogeneous() / norm, residual);
    }
    const Eigen::Matrix2d whiten = Eigen::Matrix2d(spread.llt().matrixL()).inverse();
    const Eigen::Vector2d point = image.hnormalized();
    for (int axis = 0; axis < 2; ++axis) {
      const Eigen::Vector2d way = whiten.row(axis);
      addRow(Eigen::Vector3d(way.x(), way.y(), -way.dot(point)) / image.z(), way.dot(point - c.b));
    }
  }

  Eigen::MatrixXd information() const {
    Eigen::MatrixXd reduced = basis_.transpose() * normal_ * basis_;
    reduced.diagonal().array() += kDamping * reduced.trace();
    return reduced;
  }

  Eigen::VectorXd gradient() const { return basis_.transpose() * gradient_; }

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
  Vector9 gradient_ = Vector9::Zero();
};

ModelRefiner::ModelRefiner(Model kind, std::vector<Correspondence> points, const CameraPair& cameras)
    : kind_(kind),
      points_(std::move(points)),
      conditionA_(kind == Model::Essential ? Eigen::Matrix3d(cameras.a.matrix.inverse())
                                           : conditioner(points_, &Correspondence::a)),
      conditionB_(kind == Model::Essential ? Eigen::Matrix3d(cameras.b.matrix.inverse())
                                           : conditioner(points_, &Correspondence::b)) {
  // A rigid motion stays one only where both images are scaled alike.
  if (keepsShapes(kind)) conditionB_.topRows<2>() *= conditionA_(0, 0) / conditionB_(0, 0);
}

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

RansacScore ModelRefiner::score(const Eigen::Matrix3d& model, double scale) const {
  RansacScore score;
  for (const Correspondence& c : points_) {
    const double error = modelError(kind_, model, c);
    if (!(error < scale)) continue;
    score.support += weightOf(c) * tukeyWeight(square(error), scale);
    score.inlierRatio += 1 / static_cast<double>(points_.size());
  }
  return score;
}

Eigen::Matrix3d ModelRefiner::refined(Eigen::Matrix3d model, double scale, int iterations) const {
  std::vector<double> weights(points_.size());
  // Tukey's loss lies under the squares that are weighted so, and touches them here. So it falls whenever they do.
  const auto costOf = [&](const Eigen::Matrix3d& matrix) {
    double sum = 0;
    for (std::size_t i = 0; i < weights.size(); ++i)
      sum += weights[i] > 0 ? weights[i] * squaredResidual(kind_, matrix, points_[i]) : 0;
    return sum;
  };
  for (int iteration = 0; iteration < iterations; ++iteration) {
    Linearisation system = linearisedAt(model);
    model = system.current();
    for (std::size_t i = 0; i < weights.size(); ++i) {
      const double error = modelError(kind_, model, points_[i]);
      weights[i] = error < scale ? weightOf(points_[i]) * tukeyWeight(square(error), scale) : 0;
      if (weights[i] > 0) system.add(points_[i], weights[i]);
    }
    Eigen::VectorXd step = -system.information().ldlt().solve(system.gradient());
    if (!step.allFinite()) break;
    const double before = costOf(model);
    double after = costOf(system.moved(step));
    for (int halving = 0; halving < kHalvings && !(after < before); ++halving) after = costOf(system.moved(step /= 2));
    if (after < before) model = system.moved(step);
    if (!(after < (1 - kSettledCost) * before)) break;
  }
  return model;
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

double medianError(std::vector<double> errors, double limit) {
  errors.erase(std::remove_if(errors.begin(), errors.end(), [&](double e) { return !(e <= limit); }), errors.end());
  return errors.empty() ? limit : medianOf(std::move(errors));
}

}  // namespace affmatch::detail
