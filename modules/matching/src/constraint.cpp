#include "constraint.hpp"

#include "geometry/local_affinity.hpp"

namespace affmatch::detail {
namespace {

constexpr double kMaxTransferError = 2;  // shared pixels
constexpr double kMaxEpipolarError = 1;

}  // namespace

bool Constraint::admits(const Match& match, double slack) const {
  return kind == Model::None || modelError(kind, matrix, match.a.centre, match.b.centre,
                                           match.local * SharedPixels(match.local).inA) <= maxError + slack;
}

Constraint Constraint::reversed() const {
  return {kind, isEpipolar(kind) ? Eigen::Matrix3d(matrix.transpose()) : Eigen::Matrix3d(matrix.inverse()), maxError};
}

double maxModelError(const MatchOptions& options) {
  if (options.maxModelError > 0) return options.maxModelError;
  return isEpipolar(options.model) ? kMaxEpipolarError : kMaxTransferError;
}

Match reversed(Match match) {
  std::swap(match.a, match.b);
  std::swap(match.featureA, match.featureB);
  match.local = match.local.inverse().eval();
  return match;
}

}  // namespace affmatch::detail
