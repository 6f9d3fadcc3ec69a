#pragma once

#include <Eigen/LU>
#include <vector>

#include "affmatch/models/camera.hpp"
#include "affmatch/models/model.hpp"
#include "base/numeric.hpp"

namespace affmatch::detail {

/// A match as a model sees it.
struct Correspondence {
  Eigen::Vector2d a;
  Eigen::Vector2d b;
  Eigen::Matrix2d pixelInB;  ///< The sides of a shared pixel, in B. Errors are measured in these.
  int region = 0;            ///< -1 for a tentative match that no neighbour agrees with.
  Eigen::Matrix2d covariance = Eigen::Matrix2d::Zero();  ///< Of b.
  Eigen::Matrix2d local = Eigen::Matrix2d::Identity();   ///< The affine transform around it.
  double share = 1;                                      ///< Of one independent observation; neighbours err alike.
  double weight = 1;  ///< Up to 1: how likely it is to be an inlier, before any model is known.
  int row = -1;       ///< The caller's index for it.
};

using Points = std::vector<Correspondence>;
using Matrices = std::vector<Eigen::Matrix3d>;

template <class Keep>
Points filtered(const Points& points, const Keep& keep) {
  Points kept;
  kept.reserve(points.size());
  std::copy_if(points.begin(), points.end(), std::back_inserter(kept), keep);
  return kept;
}

/// The median of a quantity over an even choice of the points. There must be some.
template <class Quantity>
double medianOver(const Points& points, const Quantity& quantity) {
  constexpr std::size_t kVoters = 100;
  std::vector<double> values;
  for (std::size_t i = 0; i < points.size(); i += points.size() / kVoters + 1) values.push_back(quantity(points[i]));
  return medianOf(std::move(values));
}

struct CameraPair {
  Camera a;
  Camera b;
};

inline bool distorts(const Distortion& lens) { return lens.fisheye || lens.coefficients != Distortion().coefficients; }

/// The fundamental matrix of an essential one.
Eigen::Matrix3d toPixels(const Eigen::Matrix3d& essential, const CameraPair& cameras);

/// As pinhole cameras would have seen it.
Correspondence undistorted(Correspondence c, const CameraPair& cameras);

inline bool isEpipolar(Model model) { return model == Model::Fundamental || model == Model::Essential; }

/// A translation, a rigid motion or a similarity.
inline bool keepsShapes(Model model) { return model >= Model::Translation; }
inline bool isAffine(Model model) { return model == Model::Affine || keepsShapes(model); }
/// Whether the model says where each point lies.
inline bool isPlanar(Model model) { return model == Model::Homography || isAffine(model); }

/// How many points determine a model, if only up to a few solutions.
inline std::size_t minimalSampleOf(Model model) {
  constexpr std::array<std::size_t, 8> kSizes{0, 3, 4, 7, 5, 1, 2, 2};
  return kSizes.at(static_cast<std::size_t>(model));
}

inline int degreesOfFreedomOf(Model model) {
  constexpr std::array kCounts{0, 6, 8, 7, 5, 2, 3, 4};
  return kCounts.at(static_cast<std::size_t>(model));
}

/// The nearest linear map that a model which keeps shapes allows.
Eigen::Matrix2d nearestAllowed(Model kind, const Eigen::Matrix2d& linear);

/// With 1 as a plane's last entry where it can be, and else of length 1.
Eigen::Matrix3d inStandardScale(Model kind, Eigen::Matrix3d matrix);

/// The transfer error, or the distance from the epipolar line, in shared pixels whose sides in B are `pixelInB`.
inline double modelError(Model kind, const Eigen::Matrix3d& matrix, const Eigen::Vector2d& a, const Eigen::Vector2d& b,
                         const Eigen::Matrix2d& pixelInB) {
  const Eigen::Vector3d image = matrix.leftCols<2>() * a + matrix.col(2);
  if (!isEpipolar(kind)) return (pixelInB.inverse() * (image.head<2>() / image.z() - b)).norm();
  return std::abs(image.head<2>().dot(b) + image.z()) / (pixelInB.transpose() * image.head<2>()).norm();
}

inline double modelError(Model kind, const Eigen::Matrix3d& matrix, const Correspondence& c) {
  return modelError(kind, matrix, c.a, c.b, c.pixelInB);
}

}  // namespace affmatch::detail
