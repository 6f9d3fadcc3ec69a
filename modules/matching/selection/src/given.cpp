// The caller's matches as correspondences, beside the verified ones.
#include <set>

#include "selection/selection.hpp"

namespace affmatch::detail {

std::optional<Hypothesis> preferGiven(const Pair& pair, Selection& selection, Hypothesis& verified) {
  constexpr double kLikely = 0.5;       // a confidence
  constexpr double kMissedRatio = 1.5;  // of the mean residuals, from which one model misses what another shows
  // Where the pixels or the options have ruled a motion out, the points do not bring it back.
  if (pair.options.multiInstance || pair.options.motion != Motion::Any ||
      (!selection.best && !selection.warnings.empty()) || !pair.alignsPixels())
    return std::nullopt;
  const auto isLikely = [&](const Hypothesis& one) {
    return totalEvidence(one.regionSet.regions) > 0 &&
           assess(pair, {one, {}, {}}, one, one.model()).inMatches >= kLikely;
  };
  Regions& found = verified.regionSet.regions;
  const bool trusted = isLikely(verified);
  MatchOptions options = pair.options;
  if (options.model == Model::None) options.model = Model::Fundamental;  // any rigid scene has one
  options.given.clear();
  for (const GivenMatch& given : pair.options.given) {
    if (pair.allows(given.a, given.b) && pair.a.pixels->contains(given.a) && pair.b.pixels->contains(given.b))
      options.given.emplace_back(given).row = static_cast<int>(&given - pair.options.given.data());
  }
  // Verified matches on one surface err alike, so all of them together get half as many votes as the given ones.
  const std::vector<Match> matches = matchesOf(found);
  const std::size_t stride = 2 * matches.size() / (options.given.size() + 1) + 1;
  for (std::size_t i = 0; trusted && i < matches.size(); i += stride)
    options.given.push_back({matches[i].a.centre, matches[i].b.centre, std::numeric_limits<double>::max()});
  Selection joint = selectAmongGiven(options, {extentOf(pair.a), extentOf(pair.b)});
  if (!joint.best || !isLikely(*joint.best)) return std::nullopt;

  const Constraint own = constraintOf(options, verified.fit), theirs = constraintOf(options, joint.best->fit);
  std::vector<VerifiedMatch> rows;
  double excess = 0;
  for (VerifiedMatch one : flattened(joint.best->regionSet.regions)) {
    one.match.given = options.given[one.match.given].row;
    if (one.match.given < 0) continue;
    excess += residualOf(one.match, own) - kMissedRatio * residualOf(one.match, theirs) - kUsualDeviation;
    rows.push_back(one);
  }
  Constraint widened = theirs;
  widened.maxError = kMaxThreshold / 2;
  if (rows.empty() || (trusted && (!verified.fit || excess < 0 || !fitsModel(widened, found)))) return std::nullopt;
  found = keepMatchesIf(std::move(found), [&](const Match& match) { return theirs.isInlier(match); });
  if (pair.options.model == Model::None) joint.best->fit.reset();
  verified.fit = joint.best->fit;
  joint.best->regionSet.regions = grouped(rows, joint.best->regionSet.regions);
  joint.best->pass = selection.best ? selection.best->pass : SearchPass::Whole;
  if (!trusted) selection.warnings = joint.warnings;
  return joint.best;
}

Hypothesis withVerified(Hypothesis given, Regions verified) {
  std::set<int> rows;
  for (const Match& match : matchesOf(verified)) rows.insert(match.given);
  const Regions others =
      keepMatchesIf(given.regionSet.regions, [&](const Match& m) { return rows.count(m.given) == 0; });
  verified.insert(verified.end(), others.begin(), others.end());
  // What the verified matches leave open rests on the given ones, so only their evidence counts.
  const double share = totalEvidence(given.regionSet.regions) / std::max(1.0, totalEvidence(verified));
  for (VerifiedRegion& region : verified) region.record.evidence *= share;
  given.regionSet.regions = std::move(verified);
  return given;
}

}  // namespace affmatch::detail
