#include "affmatch/models/model.hpp"

#include <array>

#include "base/names.hpp"
#include "base/numeric.hpp"
#include "models/residuals.hpp"

namespace affmatch {
namespace {

constexpr std::array kModelNames{"none",      "affine",      "homography", "fundamental",
                                 "essential", "translation", "rigid",      "similarity"};
constexpr std::array kConfigurationNames{"general", "planar", "panoramic"};

}  // namespace

const char* toString(Model model) { return kModelNames.at(static_cast<std::size_t>(model)); }

const char* toString(Configuration configuration) {
  return kConfigurationNames.at(static_cast<std::size_t>(configuration));
}

Model modelNamed(const std::string& name) { return detail::enumeratorNamed<Model>(name, kModelNames, "model"); }

Eigen::Matrix2d detail::nearestAllowed(Model kind, const Eigen::Matrix2d& linear) {
  if (kind == Model::Translation) return Eigen::Matrix2d::Identity();
  const Eigen::Vector2d firstAxis = Eigen::Vector2d(linear.trace(), linear(1, 0) - linear(0, 1)) / 2;
  return rotationTo(kind == Model::Rigid ? firstAxis.normalized() : firstAxis);
}

Eigen::Matrix3d detail::inStandardScale(Model kind, Eigen::Matrix3d matrix) {
  const bool hasUnitCorner = !isEpipolar(kind) && std::abs(matrix(2, 2)) > kEpsilon * matrix.norm();
  matrix /= hasUnitCorner ? matrix(2, 2) : matrix.norm();
  if (isAffine(kind)) matrix.row(2) = Eigen::RowVector3d::UnitZ();
  if (keepsShapes(kind)) matrix.topLeftCorner<2, 2>() = nearestAllowed(kind, matrix.topLeftCorner<2, 2>());
  return matrix;
}

}  // namespace affmatch
