#pragma once

#include "hypotheses.hpp"

namespace affmatch::detail {

/// The points that lie near enough, and for a pose also in front of both cameras.
Points inliersOf(const Eigen::Matrix3d& matrix, const Points& points, const FitOptions& options);

/// The negative log-likelihood in nats, over that of having no inliers. Errors are taken to follow Cauchy's law, whose
/// scale `noise` is their median.
double negativeLogLikelihood(const Eigen::Matrix3d& matrix, const Points& inliers, double noise,
                             const FitOptions& options);

struct LocalMinima {
  Matrices tied;  ///< The one that fits best at the points' own noise, and those that the points do not rule out.
  std::optional<Eigen::Matrix3d> runnerUp = std::nullopt;
};

/// A pose's error has several local minima, and through a telephoto lens a false one lies within the limit too. This
/// descends from all directions of the baseline, and from the hypotheses, of which the first must be the best so far.
LocalMinima bestLocalMinima(const Matrices& hypotheses, const Points& points, const Estimator& sample,
                            const std::optional<Eigen::Matrix3d>& plane, const FitOptions& options);

}  // namespace affmatch::detail
