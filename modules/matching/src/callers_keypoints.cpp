#include "callers_keypoints.hpp"

#include "features/descriptor_symmetries.hpp"
#include "pair/constraint.hpp"
#include "pair/regions.hpp"
#include "pair/transforms.hpp"
#include "scene_points.hpp"
#include "verification/localisation.hpp"

namespace affmatch::detail {
namespace {

bool isForeign(const Features& features) {
  return !features.frames.empty() && (features.responses.empty() || !hasOurDescriptors(features));
}

/// The result's matches, with those of A's keypoints localised anew. Without guided matches, none is added.
std::vector<Match> withKeypointsOfA(const Pair& pair, const MatchResult& result, Context& context) {
  constexpr double kSamePartner = 3;  // pixels
  const std::vector<Frame>& frames = pair.a.frames;
  std::vector<Match> matches;
  std::vector<const Match*> earlier(frames.size());
  for (const Match& match : result.matches) {
    if (match.featureA < 0 || match.given >= 0) matches.push_back(match);
    if (match.featureA >= 0 && match.given < 0) earlier[match.featureA] = &match;
  }
  std::vector<int> rows;
  std::vector<Eigen::Vector2d> points;
  for (std::size_t i = 0; i < frames.size(); ++i) {
    if (earlier[i] == nullptr && !pair.options.guidedMatches) continue;
    rows.push_back(static_cast<int>(i));
    points.push_back(frames[i].centre);
  }
  const std::vector<Localised> found = localise(pair, result, points, {}, context);
  for (std::size_t k = 0; k < rows.size(); ++k) {
    const std::optional<Match>& localised = found[k].match;
    if (!localised) continue;
    Match match = *localised;
    match.a = frames[match.featureA = rows[k]];
    match.b.axes = match.local * match.a.axes;
    match.b.axes.col(1) *= result.mirrored ? -1 : 1;
    const Match* const before = earlier[rows[k]];
    if (before != nullptr && before->kind == MatchKind::Detected &&
        (before->b.centre + before->local * (match.a.centre - before->a.centre) - match.b.centre).norm() < kSamePartner)
      std::tie(match.kind, match.featureB, match.b.axes, match.overlap) =
          std::tie(before->kind, before->featureB, before->b.axes, before->overlap);
    if (match.kind == MatchKind::Detected || pair.options.guidedMatches) matches.push_back(match);
  }
  return matches;
}

}  // namespace

void keepCallersKeypoints(const Pair& pair, MatchResult& result, Context& context) {
  if (result.matches.empty() || !pair.alignsPixels() || pair.options.multiInstance) return;
  std::vector<Match> matches;
  if (isForeign(pair.a)) {
    matches = withKeypointsOfA(pair, result, context);
  } else if (isForeign(pair.b)) {
    MatchResult back = result;
    for (Match& match : back.matches) match = reversed(match);
    if (back.model) back.model = reversed(*back.model);
    matches = withKeypointsOfA(reversed(pair), back, context);
    for (Match& match : matches) match = reversed(match);
  }
  if (matches.empty()) return;
  const std::vector<Region> before = result.regions;
  const std::map<int, int> numbers = renumberRegions(matches);
  result.regions = summariseRegions(matches);
  for (const auto& [old, number] : numbers) result.regions[number].proposer = before[old].proposer;
  addScenePoints(result.model, pair.options, {extentOf(pair.a), extentOf(pair.b)}, result.mirrored, matches);
  result.matches = std::move(matches);
}

}  // namespace affmatch::detail
