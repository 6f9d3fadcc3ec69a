#include "models/least_squares.hpp"

#include "geometry/local_affinity.hpp"
#include "hypotheses.hpp"
#include "model_refinement.hpp"

namespace affmatch::detail {

FittedModel leastSquaresFit(Model kind, const std::vector<Correspondence>& points) {
  constexpr double kNoThreshold = 1e6;  // shared pixels
  Points plain = points;
  AffinityFit start(points[0].a, points[0].b);
  for (Correspondence& c : plain) {
    c.covariance.setZero();  // the model's own error is the larger
    start.addPoints(c.a, c.b, 1);
    start.addAxes(Eigen::Matrix2d::Identity(), c.local, 1);
  }
  const ModelRefiner refiner(kind, std::move(plain));
  const Eigen::Matrix3d matrix =
      inStandardScale(kind, refiner.refined(toHomography(start.solve()), kNoThreshold, 2 * kLocalIterations));
  return {kind, matrix, medianError(refiner.errors(matrix), kNoThreshold), {}, Configuration::Planar};
}

double meanError(const FittedModel& model, const std::vector<Correspondence>& points) {
  double sum = 0;
  for (const Correspondence& c : points) sum += modelError(model.kind, model.matrix, c);
  return sum / static_cast<double>(points.size());
}

}  // namespace affmatch::detail
