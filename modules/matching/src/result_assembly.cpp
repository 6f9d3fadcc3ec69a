#include "result_assembly.hpp"

#include "geometry/local_affinity.hpp"
#include "geometry/point_grid.hpp"
#include "hypotheses/instances.hpp"
#include "pair/transforms.hpp"
#include "scene_points.hpp"
#include "verification/affine_transforms.hpp"

namespace affmatch::detail {
namespace {

constexpr double kMaxInlierMove = 3;  // shared pixels; a given match that had to move farther was an outlier

/// A match or a model of one pass, from the caller's A to the caller's B.
template <class Thing>
Thing forCaller(Thing thing, SearchPass pass, const Ordering& ordering) {
  if (pass == SearchPass::Mirror) thing = mirrored(thing, ordering.searched.b.imageSize.width);
  return ordering.swapped ? reversed(thing) : thing;
}

std::vector<Alternative> alternativesOf(const Selection& selection, const Ordering& ordering) {
  std::vector<Alternative> alternatives;
  for (const Hypothesis& hypothesis : selection.others) {
    const SearchPass pass = hypothesis.pass;
    std::vector<Match> matches = matchesOf(hypothesis.regionSet.regions);
    for (Match& match : matches) match = forCaller(match, pass, ordering);
    std::optional<FittedModel> model = hypothesis.model();
    if (model) model = forCaller(*model, pass, ordering);
    alternatives.push_back({static_cast<int>(matches.size()), outlineOf(matches, &Match::a),
                            outlineOf(matches, &Match::b), model, hypothesis.isStatic(), pass == SearchPass::Mirror});
  }
  std::stable_sort(alternatives.begin(), alternatives.end(),
                   [](const Alternative& p, const Alternative& q) { return p.matchCount > q.matchCount; });
  return alternatives;
}

/// Groups the matches into copies of A. They are still in the terms of their pass. Returns each region's new number.
std::map<int, int> addInstances(const Pair& pair, SearchPass pass, MatchResult& result) {
  const cv::Size size = pair.a.imageSize;
  std::map<int, int> numbers = findInstances(
      result, size.empty() ? boxAround(pair.a.frames) : Box{{0, 0}, {size.width - 1, size.height - 1}}, pair.options);
  if (pass != SearchPass::Mirror) return numbers;
  const Eigen::Matrix3d flip = flipOver(pair.b.imageSize.width);
  for (Instance& instance : result.instances) {
    instance.homography = flip * instance.homography;
    for (Eigen::Vector2d& corner : instance.outline) corner = projected(corner, flip);
  }
  return numbers;
}

void addMatches(const Ordering& ordering, const Search& search, SearchPass pass, const RegionSet& regionSet,
                StageTimer& timer, MatchResult& result) {
  const auto& [ownA, ownB] = search.state().pool.own;
  // The features of synthesised views are not the caller's, nor those that were detected anew in a part of an image.
  const bool anew = pass == SearchPass::Rest && ordering.searched.a.frames.empty();
  result.matches = matchesOf(regionSet.regions);
  for (Match& match : result.matches) {
    if (anew || match.featureA >= static_cast<int>(ownA.frames.size())) match.featureA = -1;
    if (anew || match.featureB >= static_cast<int>(ownB.frames.size())) match.featureB = -1;
  }
  result.matches = timer.run("alignment", 0, [&] {
    return withFittedAffineTransforms(result.matches, result.model, search.pair().options.minOverlap);
  });
  const std::map<int, int> numbers =
      search.pair().options.multiInstance ? addInstances(search.pair(), pass, result) : renumberRegions(result.matches);
  for (Match& match : result.matches) {
    match = forCaller(match, pass, ordering);
    if (match.given < 0) continue;
    const GivenMatch& given = ordering.asked.options.given[match.given];
    match.b.centre =
        match.witness == Witness::None ? given.b : match.b.centre + match.local * (given.a - match.a.centre);
    match.a.centre = given.a;
    match.moved = (match.b.centre - given.b).norm();
    const double threshold = ordering.asked.options.maxModelError;
    result.inliers[match.given] = (SharedPixels(match.local).fromB * (match.b.centre - given.b)).norm() <=
                                  (threshold > 0 ? threshold : kMaxInlierMove);
  }
  result.regions = summariseRegions(result.matches);
  for (const auto& [index, number] : numbers) {
    const VerifiedRegion& region = regionSet.regions[index];
    const bool given = region.matches[0].match.witness == Witness::None;
    result.regions[number].proposer = given ? "given" : result.rounds.at(region.record.round).proposer;
  }
}

/// Those that tie with the result's.
void addOtherPoses(const Hypothesis& best, const Ordering& ordering, SearchPass pass, MatchResult& result) {
  if (!best.fit || result.matches.empty()) return;
  for (const FittedModel& pose : best.fit->rivals) {
    result.alternatives.push_back({static_cast<int>(result.matches.size()), outlineOf(result.matches, &Match::a),
                                   outlineOf(result.matches, &Match::b), forCaller(pose, pass, ordering), false,
                                   result.mirrored});
  }
}

}  // namespace

MatchResult assembleResult(const Ordering& ordering, const Search& search, const Selection& selection,
                           const Hypothesis& best, std::vector<Round> rounds, Context& context) {
  const Pair& pair = search.pair();
  const FeaturePool& pool = search.state().pool;
  MatchResult result;
  result.rounds = std::move(rounds);
  result.inliers.resize(pair.options.given.size());
  result.featureCountA = static_cast<int>((pool.search ? pool.search->a() : pool.own[0]).frames.size());
  result.featureCountB = static_cast<int>((pool.search ? pool.search->b() : pool.own[1]).frames.size());
  if (ordering.swapped) std::swap(result.featureCountA, result.featureCountB);
  result.alternatives = alternativesOf(selection, ordering);
  result.warnings = selection.warnings;
  if (selection.best && !best.regionSet.regions.empty()) {
    const SearchPass pass = selection.best->pass;
    result.model = best.model();
    const Assessment assessment = assess(pair, selection, best, result.model);
    result.warnings = assessment.warnings;
    if (!assessment.refused) addMatches(ordering, search, pass, best.regionSet, context.timer, result);
    if (result.model) result.model = forCaller(*result.model, pass, ordering);
    std::tie(result.confidence, result.cues, result.agreement) =
        std::tie(assessment.confidence, assessment.cues, assessment.agreement);
    result.mirrored = pass == SearchPass::Mirror;
    addScenePoints(result.model, ordering.asked.options, {extentOf(ordering.asked.a), extentOf(ordering.asked.b)},
                   result.mirrored, result.matches);
    addOtherPoses(best, ordering, pass, result);
  }
  if (result.model && !result.matches.empty() && !best.fromPoints && !pair.options.multiInstance) {
    result.inlierRatio = selection.best ? selection.best->inlierRatio : 1;
    result.outlineA = outlineOf(result.matches, &Match::a);
  }
  if (result.matches.empty())
    std::tie(result.model, result.confidence, result.mirrored) = std::tuple(std::nullopt, 0.0, false);
  if (context.deadline.wasCutShort()) {
    result.warnings.push_back(
        {WarningKind::CutShort,
         "The time limit ended the search. With more time, it may find more matches, or a better result."});
  }
  const std::size_t features = pool.search ? std::min(pool.own[0].frames.size(), pool.own[1].frames.size()) : SIZE_MAX;
  if (result.matches.empty() && result.warnings.empty())
    result.warnings = {reasonForNoResult(search.state().regionSet, features)};
  const MatchOptions& asked = ordering.asked.options;
  if ((distorts(asked.distortionA) && !asked.intrinsicsA) || (distorts(asked.distortionB) && !asked.intrinsicsB))
    result.warnings.push_back(
        {WarningKind::DoubtfulCamera,
         "Distortion coefficients were ignored, because they need the intrinsics of the same image."});
  return result;
}

}  // namespace affmatch::detail
