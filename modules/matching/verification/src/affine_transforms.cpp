#include "verification/affine_transforms.hpp"

#include "geometry/local_affinity.hpp"
#include "models/residuals.hpp"
#include "neighbours.hpp"
#include "propagation/agreement.hpp"
#include "threads/parallel.hpp"

namespace affmatch::detail {
namespace {

constexpr std::size_t kFittedNeighbours = 30;  // more suit a plane, and fewer a curved surface
// A neighbour's weight is 0 from this residual on, in shared pixels. It grows with the distance, by a slope that covers
// the error of the transform so far.
constexpr double kSurfaceResidual = 0.7;
constexpr std::array kResidualSlopes{0.1, 0.02};
constexpr double kOwnAxesLength = 6;  // shared pixels; the match's own transform counts as two points so far from it
constexpr double kDeviations = 3;     // of the match's own position, which add to that residual
constexpr std::size_t kFitsPerTask = 128;

Eigen::Matrix2d fittedAround(const Match& own, const std::vector<const Match*>& neighbours) {
  const SharedPixels shared(own.local);
  // Offsets are in shared pixels, between which the match's own transform is the identity.
  Eigen::ArrayX2d inA(neighbours.size(), 2), inB(neighbours.size(), 2);
  for (Eigen::Index i = 0; i < inA.rows(); ++i) {
    inA.row(i) = shared.fromA * (neighbours[i]->a.centre - own.a.centre);
    inB.row(i) = shared.fromB * (neighbours[i]->b.centre - own.b.centre);
  }
  const Eigen::ArrayXd distances = inA.col(0).square() + inA.col(1).square();
  const double noise = square(kSurfaceResidual) +
                       square(kDeviations) * (shared.fromB * own.covariance * shared.fromB.transpose()).trace();
  Affinity map{Eigen::Matrix2d::Identity(), Eigen::Vector2d::Zero()};
  Eigen::ArrayXd weights;
  for (const double slope : kResidualSlopes) {
    const auto missAlong = [&](int axis) {
      return map.linear(axis, 0) * inA.col(0) + map.linear(axis, 1) * inA.col(1) + map.offset[axis] - inB.col(axis);
    };
    weights =
        (1 - (missAlong(0).square() + missAlong(1).square()) / (noise + square(slope) * distances)).max(0).square();
    AffinityFit fit(Eigen::Vector2d::Zero(), Eigen::Vector2d::Zero());
    fit.addPoints(Eigen::Vector2d::Zero(), Eigen::Vector2d::Zero(), 1);
    fit.addAxes(Eigen::Matrix2d::Identity(), Eigen::Matrix2d::Identity(), square(kOwnAxesLength));
    for (Eigen::Index i = 0; i < inA.rows(); ++i) fit.addPoints(inA.row(i), inB.row(i), weights[i]);
    map = fit.solve();
  }
  return own.local * shared.inA * map.linear * shared.fromA;
}

}  // namespace

std::vector<Match> withFittedAffineTransforms(const std::vector<Match>& matches,
                                              const std::optional<FittedModel>& model, double minOverlap) {
  const bool onPlane = model && isPlanar(model->kind) && !model->needed;
  const NeighboursInRegion neighbours(matches);
  std::vector<Match> fitted = matches;
  parallelFor(matches.size(), kFitsPerTask, [&](std::size_t i) {
    const Match& own = matches[i];
    if (own.witness == Witness::None) return;
    Match& match = fitted[i];
    match.local = onPlane ? linearised(model->matrix, own.a.centre).linear
                          : fittedAround(own, neighbours.around(own, kFittedNeighbours));
    if (!isPlausible(match.local) || (match.overlap = shapeOverlap(match)) < minOverlap) match = own;
  });
  return fitted;
}

}  // namespace affmatch::detail
