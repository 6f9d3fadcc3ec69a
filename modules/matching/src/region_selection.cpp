#include "region_selection.hpp"

#include "candidates.hpp"
#include "geometry/local_affinity.hpp"
#include "guided_growth.hpp"
#include "preset_limits.hpp"

namespace affmatch {
namespace detail {
namespace {

constexpr double kMinSiteSpacing = 3;  // pixels
constexpr double kSwapRatio = 1.2;     // B anchors where the match fills this much more of it than of A
constexpr double kStructureSites = 1800;
constexpr double kMinStructureSpacing = 6;  // pixels
constexpr double kContestedShare = 0.3;     // of a region's matches; with more, it gives way to the other witness's

/// Guided matches start from the image in which the best region is larger, as that has more sites to offer.
bool anchorsInB(const std::vector<Match>& matches, const Features& a, const Features& b) {
  double logZoom = 0;
  int count = 0;
  for (const Match& match : matches) {
    if (match.region != matches[0].region) continue;
    logZoom += std::log(match.local.determinant());
    ++count;
  }
  return count > 0 && std::exp(logZoom / count) * areaOf(extentOf(a)) > kSwapRatio * areaOf(extentOf(b));
}

}  // namespace

/// One image as the anchor and the other as the target, and the claims between them.
struct RegionSelection::AnchoredClaims {
  bool swapped;
  ClaimMap claims;
  std::unique_ptr<Verifier> verifier;
  const Sites* sites;  // empty without guided matches

  Match oriented(const Match& match) const { return swapped ? reversed(match) : match; }

  /// Puts regions in the map that hold their ground against all.
  void settle(const std::vector<VerifiedMatch>& matches, bool exclusive) {
    std::map<int, int> regions;
    for (VerifiedMatch verified : matches) {
      const auto [entry, isNew] = regions.emplace(verified.match.region, 0);
      if (isNew) {
        entry->second = claims.openRegion(0, exclusive ? std::numeric_limits<double>::infinity() : 0);
        claims.addWorth(entry->second, verified.regionWorth);
      }
      verified.match = oriented(verified.match);
      verified.match.region = entry->second;
      if (claims.claimOn(verified.match).ground < ClaimMap::Ground::Taken) claims.add(verified);
    }
  }

  std::vector<VerifiedMatch> result() const {
    std::vector<VerifiedMatch> matches = claims.living();
    for (VerifiedMatch& verified : matches) verified.match = oriented(verified.match);
    return matches;
  }
};

Witness RegionSelection::firstWitness() const {
  return options_.align && hasPixels(a_) && hasPixels(b_) ? Witness::Grey : Witness::Descriptors;
}

RegionSelection::AnchoredClaims RegionSelection::claimsFor(Witness witness, const std::vector<Match>& leading,
                                                           const Constraint& constraint) {
  const bool swap = options_.multiInstance || anchorsInB(leading, a_, b_);
  const Verifier::Task task{swap ? b_ : a_, swap ? a_ : b_, swap ? constraint.reversed() : constraint,
                            options_.minOverlap};
  const double area = areaOf(extentOf(task.anchor));
  const double spacing = witness == Witness::Structure
                             ? std::max(kMinStructureSpacing, std::sqrt(area / kStructureSites))
                             : std::max(kMinSiteSpacing, std::sqrt(area / limitsOf(options_.preset).sites));
  constexpr std::array kMakers{makeDescriptorVerifier, makeGreyVerifier, makeStructureVerifier};
  std::unique_ptr<Verifier> verifier = kMakers.at(static_cast<std::size_t>(witness))(task);
  const auto [sites, isNew] = sites_.try_emplace({witness, swap});
  if (isNew && (options_.guidedMatches || witness == Witness::Descriptors))
    sites->second = verifier->findSites(spacing);
  return {swap,
          {extentOf(task.anchor), extentOf(task.target), {spacing, !options_.multiInstance}},
          std::move(verifier),
          &sites->second};
}

Winners RegionSelection::select(Witness witness, const std::vector<Match>& seeds, const Constraint& constraint,
                                const std::vector<VerifiedMatch>& settled) {
  if (seeds.empty()) return {settled};
  AnchoredClaims anchored = claimsFor(witness, settled.empty() ? seeds : matchesOf(settled), constraint);
  anchored.settle(settled, options_.competeRegions);
  std::map<int, std::vector<Match>> regions;
  for (const Match& seed : seeds) {
    const Match match = anchored.oriented(seed);
    if (anchored.verifier->isInView(match)) regions[match.region].push_back(match);
  }
  const Contest contest = compete(anchored.claims, regions, *anchored.verifier, anchored.sites->spread, options_);
  return {anchored.result(), contest, anchored.sites->spread.size()};
}

std::vector<VerifiedMatch> RegionSelection::join(const std::vector<VerifiedMatch>& first,
                                                 const std::vector<VerifiedMatch>& second) {
  if (first.empty() || second.empty()) return first.empty() ? second : first;
  std::map<std::tuple<double, bool, int>, std::vector<VerifiedMatch>> byWorth;
  for (const auto* matches : {&first, &second}) {
    for (const VerifiedMatch& one : *matches)
      byWorth[{-one.regionWorth, matches == &second, one.match.region}].push_back(one);
  }
  AnchoredClaims anchored = claimsFor(Witness::Structure, matchesOf(second), {});
  ClaimMap& claims = anchored.claims;
  for (auto& [key, members] : byWorth) {
    const int region = claims.openRegion(0, options_.competeRegions ? 1 : 0);
    std::vector<VerifiedMatch> open;
    std::map<int, int> contacts;
    double contested = 0;
    for (VerifiedMatch& one : members) {
      one.match = anchored.oriented(one.match);
      one.match.region = region;
      const auto [ground, holder] = claims.claimOn(one.match);
      contested += ground == ClaimMap::Ground::Contested ? 1 : 0;
      if (ground == ClaimMap::Ground::Shared) ++contacts[claims[holder].match.region];
      if (ground < ClaimMap::Ground::Taken) open.push_back(one);
    }
    if (contested > kContestedShare * static_cast<double>(members.size())) continue;
    for (const VerifiedMatch& one : open) claims.add(one);
    // Two witnesses to one surface are not twice the evidence.
    if (contacts.empty()) claims.addWorth(region, members[0].regionWorth);
    for (const auto& [other, count] : contacts) claims.merge(region, other);
  }
  return anchored.result();
}

std::vector<VerifiedMatch> RegionSelection::complete(const std::vector<VerifiedMatch>& selected,
                                                     const std::vector<Match>& propagated,
                                                     const Constraint& constraint) {
  if (selected.empty()) return {};
  const std::vector<Match> leading = matchesOf(selected);
  AnchoredClaims anchored = claimsFor(firstWitness(), leading, constraint);
  if (anchored.sites->all.empty()) return selected;
  // The sparse matches only mark the ground here: a detected match at the same place says more than a guided one.
  AnchoredClaims marks = claimsFor(firstWitness(), leading, constraint);
  marks.settle(selected, options_.competeRegions);
  std::vector<Match> agreeing;
  for (const Match& match : propagated) {
    Match proposal = anchored.oriented(match);
    proposal.region = marks.claims.agreeingRegion(proposal);
    if (proposal.region >= 0) agreeing.push_back(proposal);
  }
  std::vector<VerifiedMatch> all = anchored.verifier->verifySeeds(agreeing);
  for (VerifiedMatch& verified : all) verified.regionWorth = marks.claims.worthOf(verified.match.region);
  const std::vector<VerifiedMatch> sparse = marks.claims.living();
  all.insert(all.end(), sparse.begin(), sparse.end());
  for (VerifiedMatch& verified : all) verified.match = anchored.oriented(verified.match);
  anchored.settle(all, options_.competeRegions);

  GuidedGrowth growth(anchored.claims, *anchored.verifier, anchored.sites->all);
  growth.growFrom(0);
  return anchored.result();
}

std::vector<VerifiedMatch> RegionSelection::extend(Witness witness, const std::vector<VerifiedMatch>& obeying,
                                                   const Constraint& constraint) {
  if (obeying.empty()) return {};
  AnchoredClaims anchored = claimsFor(witness, matchesOf(obeying), constraint);
  const auto& [spread, all] = *anchored.sites;
  if (spread.empty()) return obeying;
  anchored.settle(obeying, options_.competeRegions);
  GuidedGrowth(anchored.claims, *anchored.verifier, all.empty() ? spread : all).growUnderModel(0);
  return anchored.result();
}

}  // namespace detail

std::vector<Match> verifyMatches(const Features& a, const Features& b, const std::vector<Match>& propagated,
                                 const MatchOptions& options) {
  validate(options);
  detail::requireMatchable(a, false);
  detail::requireMatchable(b, false);
  for (const Match& match : propagated) {
    if (!detail::isPlausible(match.local) || !match.a.centre.allFinite() || !match.b.centre.allFinite()) {
      throw std::invalid_argument("a match has no usable position or local affinity");
    }
  }
  detail::RegionSelection selection(a, b, options);
  const detail::Winners winners = selection.select(selection.firstWitness(), propagated);
  std::vector<Match> matches = detail::matchesOf(selection.complete(winners.matches, propagated));
  detail::renumberRegions(matches);
  return matches;
}

}  // namespace affmatch
