#include "arena.hpp"

#include "base/numeric.hpp"

namespace affmatch::detail {
namespace {

constexpr double kAnchorLead = 1.2;  // B anchors where the region fills this much more of it than of A
constexpr double kStructureSites = 1800;
constexpr double kMinSiteSpacing = 3;  // pixels
constexpr double kMinStructureSpacing = 6;

std::unique_ptr<Verifier> makeVerifier(const Pair& pair, const Arena::Layout& layout, Constraint model) {
  constexpr std::array kMakers{makeDescriptorVerifier, makeGreyVerifier, makeStructureVerifier};
  model.knownMotion = pair.knownMotion;
  const bool swap = layout.anchorIsB;
  return kMakers.at(static_cast<std::size_t>(layout.witness))({swap ? pair.b : pair.a, swap ? pair.a : pair.b,
                                                               swap ? model.reversed() : model, pair.options.minOverlap,
                                                               pair.timer});
}

double spacingOf(const Arena::Layout& layout, const Features& anchor) {
  return std::max(layout.witness == Witness::Structure ? kMinStructureSpacing : kMinSiteSpacing,
                  std::sqrt(areaOf(extentOf(anchor)) / layout.sites));
}

}  // namespace

Arena::Layout Arena::layoutFor(const Pair& pair, Witness witness, const std::vector<Match>& matches, bool glance) {
  double logZoom = 0;
  int count = 0;
  for (const Match& match : matches) {
    if (match.region != matches[0].region) continue;
    logZoom += std::log(match.local.determinant());
    ++count;
  }
  const bool largerInB =
      count > 0 && std::exp(logZoom / count) * areaOf(extentOf(pair.a)) > kAnchorLead * areaOf(extentOf(pair.b));
  const double sites = budgetOf(glance ? Preset::Realtime : pair.options.preset).sites;
  return {witness, pair.options.multiInstance || largerInB, witness == Witness::Structure ? kStructureSites : sites};
}

Arena::Arena(const Pair& pair, const Layout& chosen, Constraint model)
    : layout(chosen),
      verifier(makeVerifier(pair, layout, std::move(model))),
      claims(extentOf(verifier->task.anchor), extentOf(verifier->task.target),
             {spacingOf(layout, verifier->task.anchor), !pair.options.multiInstance}),
      exclusive_(pair.options.competeRegions) {}

std::vector<VerifiedMatch> Arena::oriented(std::vector<VerifiedMatch> matches) const {
  for (VerifiedMatch& verified : matches) verified.match = oriented(verified.match);
  return matches;
}

void Arena::settle(const std::vector<VerifiedMatch>& matches) {
  std::map<int, int> regions;
  for (VerifiedMatch& verified : oriented(matches)) {
    const auto [entry, isNew] = regions.emplace(verified.match.region, 0);
    if (isNew) {
      entry->second = claims.openRegion(0, exclusive_ ? std::numeric_limits<double>::infinity() : 0);
      claims.setRecord(entry->second, verified.record);
    }
    verified.match.region = entry->second;
    if (claims.claimOn(verified.match).ground < ClaimMap::Ground::Taken) claims.add(verified);
  }
}

std::vector<Site> Arena::withFeatures(const std::vector<Site>& spread,
                                      const std::array<std::vector<Frame>, 2>& features) const {
  if (layout.witness != Witness::Grey) return spread;
  const PreparedImage& image = *verifier->task.anchor.pixels;
  const std::vector<Frame>& frames = features[layout.anchorIsB ? 1 : 0];
  const GridLayout cells(extentOf(verifier->task.anchor), image.area() / square(claims.rules().spacing));
  std::vector<Site> sites;
  std::vector<bool> filled(cells.cells());
  for (std::size_t i = 0; i < frames.size(); ++i) {
    if ((i > 0 && frames[i].centre == frames[i - 1].centre) || !image.contains(frames[i].centre)) continue;
    sites.push_back({frames[i], static_cast<int>(i)});
    filled[cells.cell(frames[i].centre)] = true;
  }
  std::copy_if(spread.begin(), spread.end(), std::back_inserter(sites),
               [&](const Site& site) { return !filled[cells.cell(site.frame.centre)]; });
  // Neighbours in the image become neighbours in memory.
  std::stable_sort(sites.begin(), sites.end(), [&](const Site& p, const Site& q) {
    return cells.cell(p.frame.centre) < cells.cell(q.frame.centre);
  });
  return sites;
}

}  // namespace affmatch::detail
