#include "fit_model.hpp"

#include "affmatch/matching/stages.hpp"
#include "worth.hpp"

namespace affmatch {
namespace detail {

constexpr double kLeastTrust = 0.3;  // in a region that may be chance

FitOptions fitOptionsOf(const MatchOptions& options) {
  return {options.model, maxModelError(options), camerasOf(options)};
}

std::optional<RobustFit> fitTo(const std::vector<VerifiedMatch>& matches, const MatchOptions& options) {
  const FitOptions fitting = fitOptionsOf(options);
  std::vector<Correspondence> points;
  points.reserve(matches.size());
  for (const VerifiedMatch& one : matches) {
    points.push_back(undistorted(correspondenceOf(one.match), fitting.cameras));
    points.back().trust = kLeastTrust + (1 - kLeastTrust) * std::clamp(one.regionWorth / kConclusiveWorth, 0.0, 1.0);
  }
  return fitRobustly(std::move(points), fitting);
}

Constraint constraintOf(const Eigen::Matrix3d& matrix, const MatchOptions& options) {
  return {options.model, matrix, maxModelError(options), 0, camerasOf(options)};
}

}  // namespace detail

std::optional<FittedModel> fitModel(std::vector<Match>& matches, const MatchOptions& options) {
  validate(options);
  if (options.model == Model::None) return std::nullopt;
  std::vector<detail::VerifiedMatch> trusted(matches.size());
  for (std::size_t i = 0; i < matches.size(); ++i)
    std::tie(trusted[i].match, trusted[i].regionWorth) = std::pair(matches[i], detail::kConclusiveWorth);
  const std::optional<detail::RobustFit> fit = detail::fitTo(trusted, options);
  if (!fit) return std::nullopt;
  Box inA{matches[0].a.centre, matches[0].a.centre}, inB{matches[0].b.centre, matches[0].b.centre};
  for (const Match& m : matches) {
    inA = {inA.min.cwiseMin(m.a.centre), inA.max.cwiseMax(m.a.centre)};
    inB = {inB.min.cwiseMin(m.b.centre), inB.max.cwiseMax(m.b.centre)};
  }
  const detail::Constraint constraint = detail::constraintOf(fit->model.matrix, options);
  matches.erase(std::remove_if(matches.begin(), matches.end(), [&](const Match& m) { return !constraint.admits(m); }),
                matches.end());
  return detail::assessed(*fit, detail::fitOptionsOf(options), inA, inB);
}

}  // namespace affmatch
