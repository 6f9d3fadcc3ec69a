// Every residual's derivative by the matrix's nine entries has one form, so one 9x9 normal matrix serves all models,
// which differ only in the directions in which their matrix may move.
#include "estimator.hpp"

#include <Eigen/Dense>

#include "models/normalisation.hpp"

namespace affmatch::detail {
namespace {

using Directions = Eigen::Matrix<double, 9, Eigen::Dynamic, 0, 9, 8>;
using Parameters = Eigen::Matrix<double, Eigen::Dynamic, 1, 0, 8, 1>;
using NormalMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, 0, 8, 8>;

constexpr double kLeastDamping = 1e-10;  // of the normal matrix's trace; keeps a degenerate scene's system solvable
constexpr int kDampings = 5;             // that are tried for one step
constexpr double kBaseDeviation = 0.15;  // shared pixels: what lenses and resampling add to any match's error
constexpr double kSettledCost = 1e-4;    // relative; a smaller gain ends the refinement
constexpr double kMaxStep = 1;           // in conditioned coordinates, where it gives another model altogether

Eigen::Matrix3d unitMatrix(int row, int column) {
  return Eigen::Vector3d::Unit(row) * Eigen::Vector3d::Unit(column).transpose();
}

Eigen::Matrix3d conditioner(const Points& points, Eigen::Vector2d Correspondence::*side) {
  const Box box = points.empty() ? Box{{0, 0}, {0, 0}} : robustExtentOf(points, side);
  return normalisationBy((box.min + box.max) / 2, 1 + (box.max - box.min).norm() / 4);
}

/// Makes the matrix one of its kind, and returns the directions in which it may move and stay one.
Directions constrain(Model kind, Eigen::Matrix3d& matrix) {
  Directions directions(9, degreesOfFreedomOf(kind));
  const auto set = [&](std::initializer_list<Eigen::Matrix3d> all, const auto& map) {
    for (Eigen::Index i = 0; i < directions.cols(); ++i) Eigen::Matrix3d::Map(&directions(0, i)) = map(all.begin()[i]);
  };
  if (keepsShapes(kind)) {
    matrix.topLeftCorner<2, 2>() = nearestAllowed(kind, matrix.topLeftCorner<2, 2>());
    const Eigen::Matrix3d linear = matrix * (unitMatrix(0, 0) + unitMatrix(1, 1));
    set({unitMatrix(0, 2), unitMatrix(1, 2), (unitMatrix(1, 0) - unitMatrix(0, 1)) * linear, linear},
        [](const Eigen::Matrix3d& m) { return m; });
  } else if (isPlanar(kind)) {
    for (int i = 0; i < directions.cols(); ++i) Eigen::Matrix3d::Map(&directions(0, i)) = unitMatrix(i / 3, i % 3);
  } else {
    const Eigen::JacobiSVD<Eigen::Matrix3d> svd(matrix, Eigen::ComputeFullU | Eigen::ComputeFullV);
    const auto inFrame = [&](const Eigen::Matrix3d& m) {
      return (svd.matrixU() * m * svd.matrixV().transpose()).eval();
    };
    const double second = kind == Model::Essential ? 1 : svd.singularValues()[1] / svd.singularValues()[0];
    matrix = inFrame(Eigen::Vector3d(1, second, 0).asDiagonal());
    set({unitMatrix(0, 2), unitMatrix(1, 2), unitMatrix(2, 0), unitMatrix(2, 1), unitMatrix(0, 1) - unitMatrix(1, 0),
         unitMatrix(0, 1), unitMatrix(1, 1)},
        inFrame);
  }
  return directions;
}

/// A model of its kind, with the normal equations in the directions in which it may move.
struct Linearisation {
  Linearisation(const Directions& basis, const Eigen::Matrix<double, 10, 10>& sums)
      : normal(basis.transpose().lazyProduct(Directions(sums.topLeftCorner<9, 9>().lazyProduct(basis)))),
        gradient(basis.transpose().lazyProduct(sums.topRightCorner<9, 1>())),
        cost(sums(9, 9)) {
    normal.diagonal().array() += kLeastDamping * normal.trace();
  }

  NormalMatrix normal;
  Parameters gradient;
  double cost;
};

Eigen::Matrix3d movedBy(Eigen::Matrix3d matrix, const Directions& basis, const Parameters& step) {
  Eigen::Matrix<double, 9, 1>::Map(matrix.data()) += basis.lazyProduct(step);
  return matrix;
}

/// The entries of a metric of PointColumns, for points with this covariance.
Eigen::Array3d metricOf(const Eigen::Matrix2d& covariance, bool epipolar) {
  const Eigen::Matrix2d m = epipolar ? covariance : covariance.inverse();
  const double first = std::sqrt(m(0, 0)), across = m(0, 1) / first;
  return {first, across, std::sqrt(m(1, 1) - square(across))};
}

template <class Array>
auto tukeyWeights(const Array& squares, double scale) {
  return (1 - squares * (1 / square(scale))).max(0).square();
}

}  // namespace

Estimator::Estimator(Model kind, Points points, const CameraPair& cameras)
    : kind_(kind),
      points_(std::move(points)),
      conditionA_(kind == Model::Essential ? cameras.a.matrix.inverse() : conditioner(points_, &Correspondence::a)),
      conditionB_(kind == Model::Essential ? cameras.b.matrix.inverse() : conditioner(points_, &Correspondence::b)) {
  // A rigid motion stays one only where both images are scaled alike.
  if (keepsShapes(kind)) conditionB_.topRows<2>() *= conditionA_(0, 0) / conditionB_(0, 0);
  toLeft_ = pulledBack(kind, Eigen::Matrix3d::Identity(), Eigen::Matrix3d::Identity(), conditionB_);
  fromLeft_ = toLeft_.inverse();
  fromRight_ = conditionA_.inverse();
  columns_.epipolar = isEpipolar(kind);
  columns_.values.setZero((points_.size() / PointColumns::kLanes + 1) * PointColumns::kLanes, PointColumns::Count);
  const Eigen::Matrix2d linear = conditionB_.topLeftCorner<2, 2>();
  for (std::size_t i = 0; i < points_.size(); ++i) {
    const Correspondence& c = points_[i];
    const Eigen::Matrix2d pixel = linear * c.pixelInB, spread = pixel * pixel.transpose();
    const Eigen::Array3d inlierMetric = metricOf(spread, columns_.epipolar);
    auto row = columns_.values.row(static_cast<Eigen::Index>(i));
    row.head<2>() = conditionA_.topRows<2>() * c.a.homogeneous();
    row.segment<2>(PointColumns::Bx) = conditionB_.topRows<2>() * c.b.homogeneous();
    row.segment<3>(PointColumns::InlierMetric) = inlierMetric;
    // A residual counts for less where the point's own variance in its direction adds to the base.
    row.segment<3>(PointColumns::NoiseMetric) =
        c.covariance.isZero(0)
            ? inlierMetric
            : metricOf(spread + linear * c.covariance * linear.transpose() / square(kBaseDeviation), columns_.epipolar);
    // Between a vote for each match, which a small textured part would win, and one for each independent observation.
    totalWeight_ += row[PointColumns::Weight] = c.weight * std::sqrt(std::sqrt(c.share));
  }
}

Matrices Estimator::solve(const std::array<const Correspondence*, 7>& sample) const {
  Sample a, b;
  for (std::size_t i = 0; i < minimalSampleOf(kind_); ++i) {
    a.col(static_cast<Eigen::Index>(i)) = conditionA_ * sample[i]->a.homogeneous();
    b.col(static_cast<Eigen::Index>(i)) = conditionB_ * sample[i]->b.homogeneous();
  }
  Matrices models = solveMinimal(kind_, a, b);
  for (Eigen::Matrix3d& model : models) model = onPixels(model);
  return models;
}

Eigen::ArrayXd Estimator::squared(const Eigen::Matrix3d& model, PointColumns::Column metric) const {
  Eigen::ArrayXd squares(columns_.values.rows());
  squaredErrors(columns_, model, metric, 0, squares.size(), squares.data());
  return squares;
}

std::vector<double> Estimator::errors(const Eigen::Matrix3d& model) const {
  const Eigen::ArrayXd all = squared(conditioned(model), PointColumns::InlierMetric).sqrt();
  return {all.data(), all.data() + points_.size()};
}

double Estimator::support(const Eigen::Matrix3d& model, double scale, double toBeat) const {
  constexpr Eigen::Index kBlock = 64;
  constexpr double kLeastPace = 0.5;
  const Eigen::Matrix3d matrix = conditioned(model);
  Eigen::Array<double, kBlock, 1> squares;
  double sum = 0, seen = 0;
  for (Eigen::Index first = 0; first < columns_.values.rows(); first += kBlock) {
    const Eigen::Index count = std::min(kBlock, columns_.values.rows() - first);
    const auto weights = columns_.values.col(PointColumns::Weight).segment(first, count);
    squaredErrors(columns_, matrix, PointColumns::InlierMetric, first, count, squares.data());
    sum += (weights * tukeyWeights(squares.head(count), scale)).sum();
    seen += weights.sum();
    const double expected = toBeat * seen / totalWeight_;
    if (sum < kLeastPace * expected - std::sqrt(expected) || sum + totalWeight_ - seen < toBeat) return 0;
  }
  return sum;
}

Eigen::Matrix3d Estimator::refined(const Eigen::Matrix3d& start, double scale, int iterations) const {
  Eigen::Matrix3d model = conditioned(start);
  Directions basis = constrain(kind_, model);
  for (int iteration = 0; iteration < iterations; ++iteration) {
    // Tukey's loss lies under the squares that are weighted so, and touches them here. So it falls whenever they do.
    const Eigen::ArrayXd weights =
        columns_.values.col(PointColumns::Weight) * tukeyWeights(squared(model, PointColumns::InlierMetric), scale);
    Linearisation system(basis, normalEquations(columns_, model, weights.data()));
    double cost = system.cost;
    for (int attempt = 0; attempt < kDampings && !(cost < system.cost); ++attempt) {
      const Parameters step = -system.normal.llt().solve(system.gradient);
      if (!step.allFinite()) break;
      Eigen::Matrix3d next = movedBy(model, basis, step);
      const Directions nextBasis = constrain(kind_, next);
      cost = (weights * squared(next, PointColumns::NoiseMetric)).sum();
      if (cost < system.cost) std::tie(model, basis) = std::tie(next, nextBasis);
      system.normal.diagonal().array() -= system.gradient.dot(step) / step.squaredNorm();  // about halves the step
    }
    if (!(cost < (1 - kSettledCost) * system.cost)) break;
  }
  return onPixels(model);
}

Matrices Estimator::perturbed(const Eigen::Matrix3d& model, double noise) const {
  Eigen::Matrix3d matrix = conditioned(model);
  const Directions basis = constrain(kind_, matrix);
  PointColumns plain = columns_;  // `noise` has the points' own covariance
  plain.values.middleCols<3>(PointColumns::NoiseMetric) = plain.values.middleCols<3>(PointColumns::InlierMetric);
  std::vector<double> shares(plain.values.rows());
  for (std::size_t i = 0; i < points_.size(); ++i) shares[i] = points_[i].share;
  const Eigen::JacobiSVD<NormalMatrix, Eigen::NoQRPreconditioner> axes(
      Linearisation(basis, normalEquations(plain, matrix, shares.data())).normal, Eigen::ComputeFullU);
  Matrices models;
  for (Eigen::Index i = 0; i < axes.cols(); ++i) {
    const double step = std::min(kMaxStep, noise / std::sqrt(axes.singularValues()[i]));
    Eigen::Matrix3d other = movedBy(matrix, basis, step * axes.matrixU().col(i));
    constrain(kind_, other);
    models.push_back(onPixels(other));
  }
  return models;
}

double medianError(std::vector<double> errors, double limit) {
  errors.erase(std::remove_if(errors.begin(), errors.end(), [&](double e) { return !(e <= limit); }), errors.end());
  return errors.empty() ? limit : medianOf(std::move(errors));
}

}  // namespace affmatch::detail
