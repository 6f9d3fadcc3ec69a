#include "result_assembly.hpp"

#include "explanations/instances.hpp"
#include "geometry/point_grid.hpp"
#include "pair/transforms.hpp"

namespace affmatch::detail {
namespace {

/// A match or a model of one look, from the caller's A to the caller's B.
template <class Thing>
Thing forCaller(Thing thing, Look look, const Ordering& ordering) {
  if (look == Look::Mirror) thing = mirrored(thing, ordering.searched.b.imageSize.width);
  return ordering.swapped ? reversed(thing) : thing;
}

std::optional<FittedModel> modelOf(const Explanation& explanation, const Pair& pair) {
  if (!explanation.fit) return std::nullopt;
  return pair.timer.run(
      "model", 0, [&] { return assessedModel(*explanation.fit, pair.options, extentOf(pair.a), extentOf(pair.b)); });
}

std::vector<Alternative> alternativesOf(const Choice& choice, const Ordering& ordering) {
  std::vector<Alternative> alternatives;
  for (const auto& [look, explanation] : choice.others) {
    std::vector<Match> matches = matchesOf(explanation.findings.matches);
    for (Match& match : matches) match = forCaller(match, look, ordering);
    std::optional<FittedModel> model = modelOf(explanation, ordering.searched);
    if (model) model = forCaller(*model, look, ordering);
    alternatives.push_back({static_cast<int>(matches.size()), outlineOf(matches, &Match::a),
                            outlineOf(matches, &Match::b), model, explanation.reframing && explanation.reframing->still,
                            look == Look::Mirror});
  }
  std::stable_sort(alternatives.begin(), alternatives.end(),
                   [](const Alternative& p, const Alternative& q) { return p.matchCount > q.matchCount; });
  return alternatives;
}

/// Groups the matches into copies of A. They are still in the terms of their look. Returns each region's new number.
std::map<int, int> addInstances(const Pair& pair, Look look, MatchResult& result) {
  const cv::Size size = pair.a.imageSize;
  std::map<int, int> numbers = findInstances(
      result, size.empty() ? boxAround(pair.a.frames) : Box{{0, 0}, {size.width - 1, size.height - 1}}, pair.options);
  if (look != Look::Mirror) return numbers;
  const Eigen::Matrix3d flip = flipOver(pair.b.imageSize.width);
  for (Instance& instance : result.instances) {
    instance.homography = flip * instance.homography;
    for (Eigen::Vector2d& corner : instance.outline) corner = projected(corner, flip);
  }
  return numbers;
}

void addMatches(const Ordering& ordering, const Search& search, Look look, const Findings& findings,
                MatchResult& result) {
  const auto& [ownA, ownB] = search.known().pool.own;
  // The features of simulated views are not the caller's, nor those that were detected anew in a part of an image.
  const bool anew = look == Look::Rest && ordering.searched.a.frames.empty();
  for (const VerifiedMatch& one : findings.matches) {
    Match& match = result.matches.emplace_back(one.match);
    if (anew || match.featureA >= static_cast<int>(ownA.frames.size())) match.featureA = -1;
    if (anew || match.featureB >= static_cast<int>(ownB.frames.size())) match.featureB = -1;
  }
  const std::map<int, int> numbers =
      search.pair().options.multiInstance ? addInstances(search.pair(), look, result) : renumberRegions(result.matches);
  for (Match& match : result.matches) {
    match = forCaller(match, look, ordering);
    if (match.given < 0) continue;
    const Eigen::Vector2d& point = ordering.asked.options.given[match.given].a;
    match.b.centre += match.local * (point - match.a.centre);
    match.a.centre = point;
  }
  result.regions = summariseRegions(result.matches);
  for (const VerifiedMatch& one : findings.matches) {
    const auto number = numbers.find(one.match.region);
    if (number != numbers.end() && result.regions[number->second].proposer.empty())
      result.regions[number->second].proposer = result.rounds.at(one.record.round).proposer;
  }
}

}  // namespace

MatchResult assembleResult(const Ordering& ordering, const Search& search, const Choice& choice,
                           const Explanation& answer, std::vector<Round> rounds) {
  const Pair& pair = search.pair();
  const FeaturePool& pool = search.known().pool;
  MatchResult result;
  result.rounds = std::move(rounds);
  result.featureCountA = static_cast<int>((pool.search ? pool.search->a() : pool.own[0]).frames.size());
  result.featureCountB = static_cast<int>((pool.search ? pool.search->b() : pool.own[1]).frames.size());
  if (ordering.swapped) std::swap(result.featureCountA, result.featureCountB);
  result.alternatives = alternativesOf(choice, ordering);
  result.warnings = choice.warnings;
  if (choice.answer && !answer.findings.matches.empty()) {
    const Look look = choice.answer->look;
    result.model = modelOf(answer, pair);
    const Judgement judgement = judge(pair, choice, answer, result.model);
    result.warnings = judgement.warnings;
    if (!judgement.refused) addMatches(ordering, search, look, answer.findings, result);
    if (result.model) result.model = forCaller(*result.model, look, ordering);
    std::tie(result.confidence, result.cues, result.agreement) =
        std::tie(judgement.confidence, judgement.cues, judgement.agreement);
    result.mirrored = look == Look::Mirror;
  }
  if (result.matches.empty())
    std::tie(result.model, result.confidence, result.mirrored) = std::tuple(std::nullopt, 0.0, false);
  if (pair.timer.wasCutShort()) {
    result.warnings.push_back(
        {WarningKind::CutShort,
         "The time limit ended the search. With more time, it may find more, or a better answer."});
  }
  const std::size_t features = pool.search ? std::min(pool.own[0].frames.size(), pool.own[1].frames.size()) : SIZE_MAX;
  if (result.matches.empty() && result.warnings.empty())
    result.warnings = {reasonForNoAnswer(search.known().findings, features)};
  return result;
}

}  // namespace affmatch::detail
