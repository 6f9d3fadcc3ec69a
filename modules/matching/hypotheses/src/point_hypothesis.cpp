#include "hypotheses/point_hypothesis.hpp"

#include "false_alarms.hpp"
#include "geometry/local_affinity.hpp"
#include "geometry/point_grid.hpp"
#include "grouping.hpp"
#include "model_fit.hpp"
#include "propagation/point_propagation.hpp"

namespace affmatch::detail {
namespace {

constexpr double kMaxPointThreshold = 12;  // shared pixels; points that were clicked by hand are as far off
constexpr double kThresholdMargin = 1.25;  // over the threshold with the most evidence, which cuts off some inliers
constexpr double kRefitReach = 3;          // times the threshold: the matches from which the model is fitted again
constexpr double kAmpleEvidence = 100;     // nats; with less, the matches without consistent neighbours are sampled too
constexpr std::size_t kMaxSampledRows = 300;
constexpr std::size_t kFewRows = 100;   // so few may be imprecise landmarks
constexpr double kContestReach = 0.02;  // of A's side: how far a verified match speaks for its surroundings
constexpr double kMissedRatio = 1.5;    // of the mean residuals, from which one model misses what another shows

/// Every given match. One that is not consistent has only the usual zoom for its affine transform.
std::vector<Match> allRows(const Pair& pair, const std::vector<Match>& consistent) {
  std::vector<double> areas;
  areas.reserve(consistent.size());
  for (const Match& match : consistent) areas.push_back(match.local.determinant());
  const double zoom = std::sqrt(areas.empty() ? areaOf(extentOf(pair.b)) / areaOf(extentOf(pair.a)) : medianOf(areas));
  std::vector<Match> rows;
  for (const GivenMatch& given : pair.options.given)
    rows.emplace_back(Match{{given.a}, {given.b}, zoom * Eigen::Matrix2d::Identity()}).region = -1;
  for (const Match& match : consistent) rows[match.given] = match;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    rows[i].b.axes = rows[i].overlap > 0 ? rows[i].b.axes : Eigen::Matrix2d(rows[i].local * rows[i].a.axes);
    rows[i].score = pair.options.given[i].score;
    rows[i].witness = Witness::None;
    rows[i].given = static_cast<int>(i);
  }
  return rows;
}

/// Sets the covariances so that a match is an inlier up to `threshold` shared pixels.
std::vector<Match> withThreshold(std::vector<Match> matches, double threshold, const MatchOptions& options) {
  for (Match& match : matches) {
    const Eigen::Matrix2d spread =
        kUsualDeviation * threshold / maxModelError(options) * match.local * SharedPixels(match.local).inA;
    match.covariance = spread * spread.transpose();
  }
  return matches;
}

std::vector<Match> within(const std::vector<Match>& matches, const Constraint& model, double threshold) {
  std::vector<Match> near;
  std::copy_if(matches.begin(), matches.end(), std::back_inserter(near),
               [&](const Match& match) { return residualOf(match, model) <= threshold; });
  return near;
}

/// Fits subsets of the rows, and keeps the model that has the most evidence among all of them.
class PointSearch {
 public:
  PointSearch(const Pair& pair, const std::vector<Match>& rows) : pair_(pair), rows_(rows) {}

  /// The last fit is the full one, and stays unless it is clearly worse.
  void fit(const std::vector<Match>& some, double wanted, bool last = false) {
    constexpr double kKeptShare = 0.9;
    const MatchOptions& options = pair_.options;
    const std::array extents{extentOf(pair_.a), extentOf(pair_.b)};
    const double used = options.maxModelError > 0 ? options.maxModelError : std::max(wanted, maxModelError(options));
    auto found = fitTo(withThreshold(some, used, options), options, last ? std::optional(extents) : std::nullopt, true);
    if (!found) return;
    const PointEvidence own = evidenceOfPoints(pair_, rows_, constraintOf(options, found),
                                               options.maxModelError > 0 ? used : kMaxPointThreshold);
    if (best && !(own.nats > evidence.nats * (last && evidence.nats > 0 ? kKeptShare : 1))) return;
    best = std::move(found);
    evidence = own;
  }

  std::optional<RobustFit> best;
  PointEvidence evidence;

 private:
  const Pair& pair_;
  const std::vector<Match>& rows_;
};

/// The regions share the evidence by their sizes.
VerifiedMatches withEvidence(const std::vector<Match>& matches, double nats) {
  std::map<int, double> sizes;
  for (const Match& match : matches) ++sizes[match.region];
  VerifiedMatches shared;
  for (const Match& match : matches)
    shared.push_back(
        {match, 1, 0, 0, {std::max(0.0, nats) * sizes[match.region] / static_cast<double>(matches.size())}});
  return shared;
}

double meanResidual(const VerifiedMatches& matches, const Constraint& model) {
  double sum = 0;
  for (const VerifiedMatch& one : matches) sum += residualOf(one.match, model);
  return sum / static_cast<double>(matches.size());
}

}  // namespace

Hypothesis hypothesisOfPoints(const Pair& pair, const std::vector<Match>& consistent,
                              const std::optional<Eigen::Matrix3d>& initial) {
  const MatchOptions& options = pair.options;
  const std::vector<Match> rows = allRows(pair, consistent);
  const double usual = maxModelError(options);
  std::vector<Match> inRegions, sampled;
  std::copy_if(rows.begin(), rows.end(), std::back_inserter(inRegions),
               [](const Match& row) { return row.region >= 0; });
  for (const int row : bestRows(options.given, kMaxSampledRows, options.seed)) sampled.push_back(rows[row]);

  PointSearch search(pair, rows);
  if (initial) search.fit(within(rows, {options.model, *initial, 0, camerasOf(options)}, kMaxPointThreshold), usual);
  search.fit(inRegions, usual);
  if (search.evidence.nats < kAmpleEvidence) search.fit(sampled, 2 * usual);
  if (rows.size() <= kFewRows && options.maxModelError == 0) search.fit(rows, kMaxPointThreshold / 2);
  if (!search.best) return {};
  const double threshold = std::max(usual, kThresholdMargin * search.evidence.threshold);
  search.fit(within(rows, constraintOf(options, search.best), kRefitReach * threshold), threshold, true);

  const Constraint model = constraintOf(options, search.best);
  const double limit =
      options.maxModelError > 0 ? usual : std::max(usual, kThresholdMargin * search.evidence.threshold);
  const std::vector<Match> inliers = withThreshold(within(rows, model, limit), limit, options);
  const auto agreeing = static_cast<double>(within(inRegions, model, kRefitReach * limit).size());
  const double others = static_cast<double>(inRegions.size()) - agreeing;
  Hypothesis hypothesis{{},  std::move(search.best), {}, (1 + agreeing) / (1 + agreeing + others), SearchPass::Whole,
                        true};
  hypothesis.regionSet.matches = withEvidence(inliers, search.evidence.nats);
  // Outliers whose neighbours agree with them are a sign of repeated structure. Each is worth about a nat.
  hypothesis.regionSet.repetitionEvidence = others;
  return hypothesis;
}

Hypothesis hypothesisOfGiven(const Pair& pair, const VerifiedMatches& verified) {
  const Box extent = extentOf(pair.a);
  const double reach = kContestReach * std::sqrt(areaOf(extent));
  PointGrid grid({extent, 1 / square(kContestReach)});
  for (const VerifiedMatch& one : verified) grid.add(one.match.a.centre);
  Pair open = pair;
  open.options.given.clear();
  if (open.options.model == Model::None) open.options.model = Model::Fundamental;  // any rigid scene has one
  std::vector<int> rows;
  for (const GivenMatch& given : pair.options.given) {
    bool near = false, confirmed = false;
    grid.forEachNear({given.a, reach * Eigen::Matrix2d::Identity()}, [&](int i) {
      const Match& match = verified[i].match;
      near |= (match.a.centre - given.a).norm() < reach / 2;
      confirmed |= (match.b.centre + match.local * (given.a - match.a.centre) - given.b).norm() < kMaxPointThreshold;
    });
    if ((near && !confirmed) || !pair.allows(given.a, given.b) || !pair.a.pixels->contains(given.a) ||
        !pair.b.pixels->contains(given.b))
      continue;
    rows.push_back(static_cast<int>(&given - pair.options.given.data()));
    open.options.given.push_back(given);
  }
  const double zoom = std::sqrt(areaOf(extentOf(pair.b)) / areaOf(extent));
  Hypothesis hypothesis = hypothesisOfPoints(open, propagatePoints(open.options.given, zoom, pair.options.seed));
  for (VerifiedMatch& one : hypothesis.regionSet.matches) one.match.given = rows[one.match.given];
  if (pair.options.model == Model::None) hypothesis.fit.reset();
  return hypothesis;
}

std::optional<Hypothesis> reconciled(const Pair& pair, const Hypothesis& verified, const Hypothesis& given) {
  const VerifiedMatches& rows = given.regionSet.matches;
  const Constraint own = constraintOf(pair.options, verified.fit);
  Constraint theirs = constraintOf(pair.options, given.fit);
  const double noise = meanResidual(rows, theirs);
  if (!verified.fit || !given.fit || meanResidual(rows, own) < kMissedRatio * noise + kUsualDeviation)
    return std::nullopt;
  theirs.maxError = kMaxPointThreshold / 2;
  if (!fitsModel(theirs, verified.regionSet.matches)) return std::nullopt;

  // Verified matches on one surface err alike, so all of them together get half as many votes as the given ones.
  const VerifiedMatches& found = verified.regionSet.matches;
  std::vector<Match> both = matchesOf(rows);
  for (std::size_t i = 0; i < found.size(); i += 2 * found.size() / rows.size() + 1)
    both.emplace_back(found[i].match).witness = Witness::None;
  double threshold = maxModelError(pair.options);
  for (const VerifiedMatch& one : rows) threshold = std::max(threshold, residualOf(one.match, theirs));
  Hypothesis joint = given;
  joint.fit = fitTo(withThreshold(both, kRefitReach * threshold, pair.options), pair.options, std::nullopt);
  if (!joint.fit) return std::nullopt;
  joint.regionSet = verified.regionSet;
  const Constraint model = constraintOf(pair.options, joint.fit);
  VerifiedMatches& kept = joint.regionSet.matches;
  kept.erase(
      std::remove_if(kept.begin(), kept.end(), [&](const VerifiedMatch& one) { return !model.isInlier(one.match); }),
      kept.end());
  return joint;
}

}  // namespace affmatch::detail
