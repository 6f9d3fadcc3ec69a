#include "affmatch/matching/stages.hpp"
#include "constraint.hpp"
#include "models/robust_fit.hpp"

namespace affmatch {

std::optional<FittedModel> fitModel(std::vector<Match>& matches, const MatchOptions& options) {
  validate(options);
  if (options.model == Model::None) return std::nullopt;
  std::vector<detail::Correspondence> points;
  points.reserve(matches.size());
  for (const Match& m : matches) points.push_back(detail::correspondenceOf(m));
  const double maxError = detail::maxModelError(options);
  const Eigen::Matrix3d cameraA = options.intrinsicsA.value_or(Eigen::Matrix3d::Identity());
  std::optional<FittedModel> model =
      detail::fitRobustly(points, {options.model, maxError, cameraA, options.intrinsicsB.value_or(cameraA)});
  if (!model) return std::nullopt;
  const detail::Constraint constraint{model->kind, model->matrix, maxError};
  matches.erase(std::remove_if(matches.begin(), matches.end(), [&](const Match& m) { return !constraint.admits(m); }),
                matches.end());
  return model;
}

}  // namespace affmatch
