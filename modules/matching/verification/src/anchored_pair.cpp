#include "anchored_pair.hpp"

#include "base/numeric.hpp"
#include "pair/ablation.hpp"

namespace affmatch::detail {
namespace {

constexpr double kAnchorLead = 1.2;  // B anchors where the region fills this much more of it than of A
constexpr double kStructureGridPoints = 1800;
constexpr double kMinGridPointSpacing = 3;  // pixels
constexpr double kMinStructureSpacing = 6;

std::unique_ptr<Verifier> makeVerifier(const Pair& pair, const AnchoredPair::Layout& layout, Constraint model) {
  constexpr std::array kMakers{makeDescriptorVerifier, makePhotometricVerifier, makeOrientationVerifier};
  model.knownMotion = pair.knownMotion;
  const bool swap = layout.anchorIsB;
  return kMakers.at(static_cast<std::size_t>(layout.witness))(
      {swap ? pair.b : pair.a, swap ? pair.a : pair.b, swap ? model.reversed() : model, pair.options.minOverlap});
}

double spacingOf(const AnchoredPair::Layout& layout, const Features& anchor) {
  return std::max(layout.witness == Witness::Structure ? kMinStructureSpacing : kMinGridPointSpacing,
                  std::sqrt(areaOf(extentOf(anchor)) / layout.gridPoints));
}

}  // namespace

AnchoredPair::Layout AnchoredPair::layoutFor(const Pair& pair, Witness witness, const std::vector<Match>& matches,
                                             bool coarsePass) {
  double logZoom = 0;
  int count = 0;
  for (const Match& match : matches) {
    if (match.region != matches[0].region) continue;
    logZoom += std::log(match.local.determinant());
    ++count;
  }
  const bool largerInB =
      count > 0 && std::exp(logZoom / count) * areaOf(extentOf(pair.a)) > kAnchorLead * areaOf(extentOf(pair.b)) &&
      isEnabled("anchor choice");
  const double gridPoints = budgetOf(coarsePass ? Preset::Realtime : pair.options.preset).gridPoints;
  return {witness, pair.options.multiInstance || largerInB,
          witness == Witness::Structure ? kStructureGridPoints : gridPoints};
}

AnchoredPair::AnchoredPair(const Pair& pair, const Layout& chosen, Constraint model)
    : layout(chosen),
      verifier(makeVerifier(pair, layout, std::move(model))),
      claims(extentOf(verifier->task.anchor), extentOf(verifier->task.target),
             {spacingOf(layout, verifier->task.anchor), !pair.options.multiInstance}),
      exclusive_(pair.options.competeRegions) {}

Regions AnchoredPair::oriented(Regions regions) const {
  if (!layout.anchorIsB) return regions;
  for (VerifiedRegion& region : regions) {
    for (VerifiedMatch& one : region.matches) one.match = reversed(one.match);
  }
  return regions;
}

void AnchoredPair::settle(const Regions& regions, const std::vector<VerifiedMatch>& preferred) {
  const auto add = [&](VerifiedMatch one, int region) {
    one.match = oriented(one.match);
    one.match.region = region;
    if (claims.claimOn(one.match).occupancy < ClaimMap::Occupancy::Taken) claims.add(one);
  };
  for (const VerifiedRegion& region : regions)
    claims.setRecord(claims.openRegion(0, exclusive_ ? std::numeric_limits<double>::infinity() : 0), region.record);
  for (const VerifiedMatch& one : preferred) add(one, one.match.region);
  for (std::size_t i = 0; i < regions.size(); ++i) {
    for (const VerifiedMatch& one : regions[i].matches) add(one, static_cast<int>(i));
  }
}

std::vector<GridPoint> AnchoredPair::withFeatures(const std::vector<GridPoint>& spread,
                                                  const std::array<Features, 2>& features) const {
  if (layout.witness != Witness::Grey) return spread;
  const PreparedImage& image = *verifier->task.anchor.pixels;
  const std::vector<Frame>& frames = features[layout.anchorIsB ? 1 : 0].frames;
  const GridLayout cells(extentOf(verifier->task.anchor), image.area() / square(claims.rules().spacing));
  std::vector<GridPoint> gridPoints;
  std::vector<bool> filled(cells.cells());
  for (std::size_t i = 0; i < frames.size(); ++i) {
    if ((i > 0 && frames[i].centre == frames[i - 1].centre) || !image.contains(frames[i].centre)) continue;
    gridPoints.push_back({frames[i], static_cast<int>(i)});
    filled[cells.cell(frames[i].centre)] = true;
  }
  std::copy_if(spread.begin(), spread.end(), std::back_inserter(gridPoints),
               [&](const GridPoint& gridPoint) { return !filled[cells.cell(gridPoint.frame.centre)]; });
  // Neighbours in the image become neighbours in memory.
  std::stable_sort(gridPoints.begin(), gridPoints.end(), [&](const GridPoint& p, const GridPoint& q) {
    return cells.cell(p.frame.centre) < cells.cell(q.frame.centre);
  });
  return gridPoints;
}

}  // namespace affmatch::detail
