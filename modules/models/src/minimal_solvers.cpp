#include "minimal_solvers.hpp"

#include <Eigen/Dense>

#include "affmatch/geometry/polynomial.hpp"
#include "geometry/local_affinity.hpp"

namespace affmatch::detail {
namespace {

constexpr double kMinSampleArea = 1e-9;  // of a triangle; with less, its points are collinear

Matrices solveSimilarity(Model kind, const Sample& a, const Sample& b) {
  const Eigen::Index last = kind == Model::Translation ? 0 : 1;
  const Eigen::Vector2d inA = (a.col(last) - a.col(0)).head<2>(), inB = (b.col(last) - b.col(0)).head<2>();
  const Eigen::Matrix2d linear = nearestAllowed(kind, rotationTo(inB) * rotationTo(inA).inverse());
  if (!(linear.determinant() > kMinSampleArea)) return {};
  return {
      toHomography({linear, ((b.col(0) + b.col(last)).head<2>() - linear * (a.col(0) + a.col(last)).head<2>()) / 2})};
}

/// Three points are a basis, and a fourth gives each its scale: its coordinates in that basis.
Matrices solvePlane(Model kind, const Sample& a, const Sample& b) {
  const Eigen::Matrix3d basisA = a.leftCols<3>(), basisB = b.leftCols<3>(), fromA = basisA.inverse();
  if (!(std::min(std::abs(basisA.determinant()), std::abs(basisB.determinant())) > kMinSampleArea)) return {};
  if (kind == Model::Affine) return {basisB * fromA};
  const Eigen::Array3d inA = fromA * a.col(3), inB = basisB.inverse() * b.col(3);
  if (!(inA * inB > kMinSampleArea).all()) return {};
  return {basisB * (inB / inA).matrix().asDiagonal() * fromA};
}

/// Seven points leave a pencil of matrices, of which up to three are singular.
Matrices solveSevenPoints(const Sample& a, const Sample& b) {
  const Eigen::Matrix<double, 9, 2> basis = epipolarNullSpace<7>(a, b);
  const Eigen::Matrix3d p(basis.col(0).data()), q(basis.col(1).data());
  const double atZero = p.determinant(), leading = q.determinant();
  const double atOne = (p + q).determinant(), atMinusOne = (p - q).determinant();
  if (!std::isfinite(atOne)) return {};
  Matrices models;
  for (const double x :
       realRoots({atZero, (atOne - atMinusOne) / 2 - leading, (atOne + atMinusOne) / 2 - atZero, leading}))
    models.emplace_back(p + x * q);
  return models;
}

/// The oriented epipolar constraint (Chum, Werner and Matas, 2004): each point lies on the same half of its line.
bool isOriented(const Eigen::Matrix3d& model, const Sample& a, const Sample& b, int count) {
  const Eigen::Vector3d first = model.col(0).cross(model.col(1)), second = model.col(2).cross(model.col(0)),
                        third = model.col(1).cross(model.col(2));
  Eigen::Vector3d epipole = first.squaredNorm() > second.squaredNorm() ? first : second;
  if (third.squaredNorm() > epipole.squaredNorm()) epipole = third;
  int positive = 0;
  for (int i = 0; i < count; ++i) positive += epipole.cross(b.col(i)).dot(model * a.col(i)) > 0 ? 1 : 0;
  return model.allFinite() && (positive == 0 || positive == count);
}

}  // namespace

Matrices solveMinimal(Model kind, const Sample& a, const Sample& b) {
  if (keepsShapes(kind)) return solveSimilarity(kind, a, b);
  if (isPlanar(kind)) return solvePlane(kind, a, b);
  Matrices models = kind == Model::Essential ? solveFivePoints(a, b) : solveSevenPoints(a, b);
  const auto isImpossible = [&](const Eigen::Matrix3d& model) {
    return !isOriented(model, a, b, minimalSampleOf(kind));
  };
  models.erase(std::remove_if(models.begin(), models.end(), isImpossible), models.end());
  return models;
}

Eigen::Matrix3d solveRotation(const Eigen::Matrix3d& products) {
  const Eigen::JacobiSVD<Eigen::Matrix3d> svd(products, Eigen::ComputeFullU | Eigen::ComputeFullV);
  const double sign = (svd.matrixU() * svd.matrixV()).determinant();
  return svd.matrixU() * Eigen::Vector3d(1, 1, sign).asDiagonal() * svd.matrixV().transpose();
}

}  // namespace affmatch::detail
