#include "residual_kernel.hpp"

#include "base/simd_targets.hpp"
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "residual_kernel.cpp"
#include <hwy/foreach_target.h>
// This must follow foreach_target.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace affmatch::detail::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Doubles = hn::CappedTag<double, PointColumns::kLanes>;
using Vec = hn::Vec<Doubles>;

constexpr int kTerms = 10;

/// Some rows, with their metric [u v; 0 w], and (x, y, z) = model * a.
struct Rows {
  Vec ax, ay, bx, by, u, v, w, x, y, z;
};

HWY_INLINE Rows rowsAt(const PointColumns& points, const Eigen::Matrix3d& model, int metric, Eigen::Index first) {
  Vec read[7], image[3];
  for (int i = 0; i < 7; ++i) read[i] = hn::LoadU(Doubles(), &points.values(first, i < 4 ? i : metric + i - 4));
  for (int i = 0; i < 3; ++i) {
    image[i] = hn::MulAdd(hn::Set(Doubles(), model(i, 0)), read[0],
                          hn::MulAdd(hn::Set(Doubles(), model(i, 1)), read[1], hn::Set(Doubles(), model(i, 2))));
  }
  return {read[0], read[1], read[2], read[3], read[4], read[5], read[6], image[0], image[1], image[2]};
}

/// A change of the model changes the residual by (x, y, z) * change * a.
HWY_INLINE void addResidual(const Rows& r, Vec x, Vec y, Vec z, Vec residual, Vec weight, Vec* sums) {
  Vec terms[kTerms] = {x * r.ax, y * r.ax, z * r.ax, x * r.ay, y * r.ay, z * r.ay, x, y, z, residual};
  for (Vec& term : terms) term = hn::IfThenElseZero(weight > hn::Zero(Doubles()), term);
  for (int i = 0; i < kTerms; ++i) {
    const Vec weighted = weight * terms[i];
    for (int j = 0; j <= i; ++j, ++sums) *sums = hn::MulAdd(weighted, terms[j], *sums);
  }
}

}  // namespace

void computeErrors(const PointColumns& points, const Eigen::Matrix3d& matrix, int metric, Eigen::Index first,
                   Eigen::Index count, double* HWY_RESTRICT errors) {
  const Vec most = hn::Set(Doubles(), 1e30);
  for (Eigen::Index i = 0; i < count; i += hn::Lanes(Doubles())) {
    const Rows r = rowsAt(points, matrix, metric, first + i);
    const Vec dx = points.epipolar ? r.x : r.x - r.z * r.bx, dy = points.epipolar ? r.y : r.y - r.z * r.by;
    const Vec p = r.u * dx + r.v * dy, q = r.w * dy, offLine = r.x * r.bx + r.y * r.by + r.z;
    const Vec error = points.epipolar ? offLine * offLine / (p * p + q * q) : (p * p + q * q) / (r.z * r.z);
    hn::StoreU(hn::IfThenElse(error < most, error, most), Doubles(), errors + i);
  }
}

void sumProducts(const PointColumns& points, const Eigen::Matrix3d& model, const double* weights, double* products) {
  const Vec zero = hn::Zero(Doubles()), one = hn::Set(Doubles(), 1);
  Vec sums[kTerms * (kTerms + 1) / 2];
  for (Vec& sum : sums) sum = zero;
  for (Eigen::Index i = 0; i < points.values.rows(); i += hn::Lanes(Doubles())) {
    const Vec weight = hn::LoadU(Doubles(), weights + i);
    if (hn::AllFalse(Doubles(), weight > zero)) continue;
    const Rows r = rowsAt(points, model, PointColumns::NoiseMetric, i);
    if (points.epipolar) {
      const Vec p = r.u * r.x + r.v * r.y, q = r.w * r.y, scale = one / hn::Sqrt(p * p + q * q);
      const Vec residual = (r.x * r.bx + r.y * r.by + r.z) * scale, toLine = residual * scale;
      addResidual(r, (r.bx - toLine * r.u * p) * scale, (r.by - toLine * (r.v * p + r.w * q)) * scale, scale, residual,
                  weight, sums);
    } else {
      const Vec scale = one / r.z, x = r.x * scale, y = r.y * scale;
      addResidual(r, r.u * scale, r.v * scale, zero - (r.u * x + r.v * y) * scale, r.u * (x - r.bx) + r.v * (y - r.by),
                  weight, sums);
      addResidual(r, zero, r.w * scale, zero - r.w * y * scale, r.w * (y - r.by), weight, sums);
    }
  }
  for (int i = 0, k = 0; i < kTerms; ++i) {
    for (int j = 0; j <= i; ++j, ++k)
      products[i * kTerms + j] = products[j * kTerms + i] = hn::GetLane(hn::SumOfLanes(Doubles(), sums[k]));
  }
}

}  // namespace affmatch::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace affmatch::detail {

HWY_EXPORT(computeErrors);
HWY_EXPORT(sumProducts);

void squaredErrors(const PointColumns& points, const Eigen::Matrix3d& model, PointColumns::Column metric,
                   Eigen::Index first, Eigen::Index count, double* errors) {
  HWY_DYNAMIC_DISPATCH(computeErrors)(points, model, metric, first, count, errors);
}

Eigen::Matrix<double, 10, 10> normalEquations(const PointColumns& points, const Eigen::Matrix3d& model,
                                              const double* weights) {
  Eigen::Matrix<double, 10, 10> products;
  HWY_DYNAMIC_DISPATCH(sumProducts)(points, model, weights, products.data());
  return products;
}

}  // namespace affmatch::detail
#endif
