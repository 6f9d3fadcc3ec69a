// Matches that agree on one model are evidence in themselves, without any pixels.
#include <numeric>
#include <set>

#include "geometry/local_affinity.hpp"
#include "propagation/point_propagation.hpp"
#include "selection/selection.hpp"

namespace affmatch::detail {
namespace {

constexpr double kLoneWeight = 0.3;        // of a match that no neighbours agree with, beside one with which they do
constexpr double kUnmirroredShare = 0.15;  // of the rows; with so many consistent ones, no mirror image is tried
constexpr int kRankBands = 10;

/// Every given match, with the usual zoom for its affine transform unless it is among the consistent ones.
std::vector<Match> rowsOf(const std::vector<GivenMatch>& given, const std::vector<Match>& consistent, double zoom) {
  std::vector<double> areas;
  areas.reserve(consistent.size());
  for (const Match& match : consistent) areas.push_back(std::abs(match.local.determinant()));
  if (!areas.empty()) zoom = std::sqrt(medianOf(areas));
  std::vector<Match> rows;
  rows.reserve(given.size());
  for (const GivenMatch& one : given)
    rows.emplace_back(Match{{one.a}, {one.b}, zoom * Eigen::Matrix2d::Identity()}).region = -1;
  for (const Match& match : consistent) rows[match.given] = match;
  for (std::size_t i = 0; i < rows.size(); ++i)
    std::tie(rows[i].score, rows[i].witness, rows[i].given) = std::tuple(given[i].score, Witness::None, i);
  return rows;
}

/// A plane may be seen mirrored, as a map is whose y axis points up. So whichever way more matches agree counts.
std::vector<Match> consistentRows(const MatchOptions& options, double zoom) {
  std::vector<Match> direct = propagatePoints(options.given, zoom, options.seed);
  if (!isPlanar(options.model) ||
      static_cast<double>(direct.size()) > kUnmirroredShare * static_cast<double>(options.given.size()))
    return direct;
  std::vector<GivenMatch> flipped = options.given;
  for (GivenMatch& match : flipped) match.b.x() *= -1;
  std::vector<Match> mirrored = propagatePoints(flipped, zoom, options.seed);
  for (Match& match : mirrored) match.b.centre.x() *= -1, match.local.row(0) *= -1;
  return mirrored.size() > direct.size() ? mirrored : direct;
}

/// The rows as correspondences: the consistent ones first, and then by their scores or as they came.
TwoViewGeometry geometryOf(const std::vector<Match>& rows, const FitOptions& fitting) {
  std::vector<int> order(rows.size()), consistent{0};
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](int p, int q) { return rows[p].score > rows[q].score; });
  for (const int row : order) consistent.push_back(consistent.back() + (rows[row].region >= 0 ? 1 : 0));
  const int count = static_cast<int>(rows.size()), reach = count / kRankBands + kRankBands / 2;
  Points points;
  points.reserve(rows.size());
  for (int rank = 0; rank < count; ++rank) {
    // The share of consistent rows at about this rank tells what the rank is worth. In any order it is about constant.
    const int first = std::max(0, rank - reach), last = std::min(count, rank + reach);
    Correspondence& c = points.emplace_back(undistorted(correspondenceOf(rows[order[rank]]), fitting.cameras));
    c.weight = std::sqrt((1.0 + consistent[last] - consistent[first]) / (1 + last - first)) *
               (c.region >= 0 ? 1 : kLoneWeight);
    c.row = order[rank];
  }
  if (consistent.back() > 0)
    std::stable_partition(points.begin(), points.end(), [](const Correspondence& c) { return c.region >= 0; });
  return estimateTwoViewGeometry(std::move(points), fitting);
}

/// Its matches are unverified, and their regions share the evidence by their sizes.
Hypothesis hypothesisOf(const std::vector<Match>& rows, const RobustFit& fit, const MatchOptions& options) {
  constexpr double kNearThresholds = 3;
  Hypothesis hypothesis{{}, fit};
  hypothesis.fromPoints = true;
  std::vector<bool> isInlier(rows.size());

  for (const Correspondence& c : fit.inliers) isInlier[c.row] = true;
  const Constraint model = constraintOf(options, fit);
  const double deviation = kUsualDeviation * fit.model.inlierThreshold / model.maxError;
  double agreeing = 1, others = 0;
  std::vector<VerifiedMatch> inliers;
  inliers.reserve(fit.inliers.size());
  for (Match match : rows) {
    if (match.region >= 0)
      ++(residualOf(match, model) <= kNearThresholds * fit.model.inlierThreshold ? agreeing : others);
    if (!isInlier[match.given]) continue;
    if (isPlanar(model.kind)) match.local = linearised(model.matrix, match.a.centre).linear;
    if (match.overlap == 0) match.b.axes = match.local * match.a.axes;
    const Eigen::Matrix2d spread = deviation * match.local * SharedPixels(match.local).inA;
    match.covariance = spread * spread.transpose();
    inliers.push_back({match});
  }
  hypothesis.regionSet.regions = grouped(inliers);
  for (VerifiedRegion& region : hypothesis.regionSet.regions)
    region.record.evidence = fit.evidence * region.size() / static_cast<double>(inliers.size());
  hypothesis.inlierRatio = agreeing / (agreeing + others);
  // Outliers whose neighbours agree with them are a sign of repeated structure. Each is worth about a nat.
  hypothesis.regionSet.repetitionEvidence = others;
  return hypothesis;
}

Warning reasonForNoModel(const MatchOptions& options, const TwoViewGeometry& geometry) {
  if (geometry.reflection) {
    return {
        WarningKind::Mirrored,
        cv::format("Only a reflection fits, which the %s model cannot be. Flip one axis, or ask for the affine model.",
                   toString(options.model))};
  }
  std::set<std::pair<double, double>> inA, inB;
  for (const GivenMatch& m : options.given) inA.emplace(m.a.x(), m.a.y()), inB.emplace(m.b.x(), m.b.y());
  const std::size_t needed = minimalSampleOf(options.model), distinct = std::min(inA.size(), inB.size());
  if (distinct < needed) {
    return {WarningKind::TooFewMatches,
            cv::format("Too few matches: the %s model needs %zu at distinct points, and there are %zu.",
                       toString(options.model), needed, distinct)};
  }
  return geometry.collinear
             ? collinearWarning()
             : Warning{WarningKind::NothingInCommon, "No model fits more of the matches than it would by chance."};
}

}  // namespace

Selection selectAmongGiven(const MatchOptions& options, const std::array<Box, 2>& extents,
                           const std::vector<Match>& consistent, const std::optional<Eigen::Matrix3d>& initial) {
  FitOptions fitting = fitOptionsOf(options, extents);
  std::tie(fitting.tentative, fitting.estimatesThreshold, fitting.initial) =
      std::tuple(true, options.maxModelError == 0, initial);
  const double zoom = std::sqrt(areaOf(extents[1]) / areaOf(extents[0]));
  std::vector<Match> rows = rowsOf(options.given, consistent, zoom);
  // A plane's samples are small, so it is mostly found without the help of neighbours.
  TwoViewGeometry geometry = isPlanar(options.model) ? geometryOf(rows, fitting) : TwoViewGeometry();
  if (!geometry.fit || geometry.fit->evidence < kFullEvidence) {
    std::vector<Match> all = consistentRows(options, zoom);
    appendRegions(consistent, all);
    rows = rowsOf(options.given, all, zoom);
    geometry = geometryOf(rows, fitting);
  }

  Selection selection;
  if (const std::optional<RobustFit>& fit = geometry.general ? geometry.general->plane : geometry.fit) {
    selection.best = hypothesisOf(rows, *fit, options);
    selection.best->collinear = geometry.collinear;
    if (geometry.general) selection.best->simplified = geometry.general->bestFit;
  } else {
    selection.warnings = {reasonForNoModel(options, geometry)};
  }
  if (geometry.reflection)
    selection.others.emplace_back(hypothesisOf(rows, *geometry.reflection, options)).pass = SearchPass::Mirror;
  if (geometry.secondMotion && selection.best) {
    selection.others = {hypothesisOf(rows, *geometry.secondMotion, options)};
    selection.warnings = {otherMotionWarning(*selection.best, selection.others[0])};
  }
  return selection;
}

}  // namespace affmatch::detail
