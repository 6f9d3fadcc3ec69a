#include "strays.hpp"

#include <Eigen/Geometry>

#include "parallax_frame.hpp"

namespace affmatch::detail {
namespace {

constexpr int kMinObjectMatches = 40;  // so many speak for themselves, as a thing that has moved
constexpr double kRoughError = 6;      // shared pixels from that motion, for the rest
constexpr double kStrayShare = 0.04;   // of the image's side, from the epipolar line

}  // namespace

void dropStrayRegions(double side, MatchResult& result) {
  const auto isSmall = [&](const Match& match) { return result.regions[match.region].matchCount < kMinObjectMatches; };
  std::vector<Match> large;
  std::remove_copy_if(result.matches.begin(), result.matches.end(), std::back_inserter(large), isSmall);
  const std::optional<FittedModel> motion =
      large.size() < result.matches.size() ? rigidMotionOf(large, kRoughError) : std::nullopt;
  if (!motion) return;
  std::vector<bool> strays(result.regions.size());
  for (const Match& match : result.matches) {
    const Eigen::Vector3d line = motion->matrix * match.a.centre.homogeneous();
    const double distance = std::abs(line.dot(match.b.centre.homogeneous())) / line.head<2>().norm();
    if (isSmall(match) && distance > kStrayShare * side) strays[match.region] = true;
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
