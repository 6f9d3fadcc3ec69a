#include "rigid_motion.hpp"

#include "affmatch/matching/stages.hpp"
#include "models/residuals.hpp"

namespace affmatch::detail {
namespace {

constexpr int kMinObjectMatches = 40;  // so many speak for themselves, as a thing that has moved
constexpr std::size_t kRigidSamples = 2000;
constexpr double kMinRigidRatio = 0.8;  // of inliers; an unknown distortion makes outliers of the rest
constexpr double kStrayShare = 0.04;    // of the image's side, from the epipolar line

bool isInSmallRegion(const Match& match, const MatchResult& result) {
  return result.regions[match.region].matchCount < kMinObjectMatches;
}

}  // namespace

std::optional<RigidMotion> rigidMotionOf(const MatchResult& result) {
  std::vector<Match> sample;
  for (std::size_t i = 0; i < result.matches.size(); i += result.matches.size() / kRigidSamples + 1) {
    if (!isInSmallRegion(result.matches[i], result)) sample.push_back(result.matches[i]);
  }
  const auto count = static_cast<double>(sample.size());
  MatchOptions options;
  options.model = Model::Fundamental;
  const std::optional<FittedModel> model = fitModel(sample, options);
  const double ratio = static_cast<double>(sample.size()) / count;
  if (!model || ratio < kMinRigidRatio) return std::nullopt;
  return RigidMotion{*model, std::move(sample), ratio};
}

void dropStrayRegions(const RigidMotion& motion, double side, MatchResult& result) {
  std::vector<bool> strays(result.regions.size());
  for (const Match& match : result.matches) {
    const double distance = modelError(Model::Fundamental, motion.fundamental.matrix, match.a.centre, match.b.centre,
                                       Eigen::Matrix2d::Identity());
    if (isInSmallRegion(match, result) && distance > kStrayShare * side) strays[match.region] = true;
  }
  std::vector<int> numbers;
  std::vector<Region> regions;
  for (std::size_t i = 0; i < strays.size(); ++i) {
    numbers.push_back(static_cast<int>(regions.size()));
    if (!strays[i]) regions.push_back(result.regions[i]);
  }
  std::vector<Match> kept;
  for (const Match& match : result.matches) {
    if (!strays[match.region]) kept.emplace_back(match).region = numbers[match.region];
  }
  result.regions = std::move(regions);
  result.matches = std::move(kept);
}

}  // namespace affmatch::detail
