#include "region_selection.hpp"

#include "candidates.hpp"
#include "competition.hpp"
#include "geometry/local_affinity.hpp"
#include "preset_limits.hpp"

namespace affmatch {
namespace detail {
namespace {

constexpr double kMinSiteSpacing = 3;  // pixels
constexpr double kSwapRatio = 1.2;     // B anchors where the match fills this much more of it than of A

bool hasPixels(const Features& features) { return features.pixels && !features.pixels->pyramid().octaves().empty(); }

Box extentOf(const Features& features) {
  if (features.imageSize.empty()) return boxAround(features.frames);
  return {{0, 0}, {features.imageSize.width, features.imageSize.height}};
}

double areaOf(const Box& box) { return std::max(1.0, (box.max - box.min).prod()); }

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
  std::optional<PatchVerifier> verifier;  // none without pixels or alignment
  const Sites* sites;                     // null without guided matches

  Match oriented(const Match& match) const { return swapped ? reversed(match) : match; }

  /// Puts regions in the map that hold their ground against all.
  void settle(const std::vector<VerifiedMatch>& matches, bool exclusive) {
    std::map<int, int> regions;
    for (VerifiedMatch verified : matches) {
      const auto [entry, isNew] = regions.emplace(verified.match.region, 0);
      if (isNew) entry->second = claims.openRegion(0, exclusive ? std::numeric_limits<double>::infinity() : 0);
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

RegionSelection::AnchoredClaims RegionSelection::claimsFor(const std::vector<Match>& leading,
                                                           const Constraint& constraint) {
  const bool swap = options_.multiInstance || anchorsInB(leading, a_, b_);
  const Features& anchor = swap ? b_ : a_;
  const Features& target = swap ? a_ : b_;
  const double spacing =
      std::max(kMinSiteSpacing, std::sqrt(areaOf(extentOf(anchor)) / limitsOf(options_.preset).sites));
  AnchoredClaims anchored{swap, {extentOf(anchor), extentOf(target), {spacing, !options_.multiInstance}}, {}, nullptr};
  if (!options_.align || !hasPixels(a_) || !hasPixels(b_)) return anchored;
  anchored.verifier.emplace(*anchor.pixels, *target.pixels, swap ? constraint.reversed() : constraint,
                            options_.minOverlap);
  if (!options_.guidedMatches) return anchored;
  std::optional<Sites>& sites = sites_[swap ? 1 : 0];
  if (!sites) sites = findSites(*anchor.pixels, anchor.frames, spacing);
  anchored.sites = &*sites;
  return anchored;
}

std::vector<VerifiedMatch> RegionSelection::select(const std::vector<Match>& propagated, const Constraint& constraint,
                                                   const std::vector<VerifiedMatch>& settled) {
  if (propagated.empty()) return settled;
  AnchoredClaims anchored = claimsFor(settled.empty() ? propagated : matchesOf(settled), constraint);
  anchored.settle(settled, options_.competeRegions);
  std::map<int, std::vector<Match>> seeds;
  const auto allowed = [](const Features& f, const Frame& frame) {
    return !f.pixels || f.pixels->contains(frame.centre);
  };
  for (const Match& match : propagated) {
    if (allowed(a_, match.a) && allowed(b_, match.b)) seeds[match.region].push_back(anchored.oriented(match));
  }
  compete(anchored.claims, seeds, anchored.verifier ? &*anchored.verifier : nullptr, anchored.sites, options_);
  return anchored.result();
}

std::vector<VerifiedMatch> RegionSelection::complete(const std::vector<VerifiedMatch>& selected,
                                                     const std::vector<Match>& propagated,
                                                     const Constraint& constraint) {
  if (selected.empty()) return {};
  AnchoredClaims anchored = claimsFor(matchesOf(selected), constraint);
  if (anchored.sites == nullptr) return selected;
  // The sparse matches only mark the ground here: a detected match at the same place says more than a guided one.
  AnchoredClaims marks = anchored;
  marks.settle(selected, options_.competeRegions);
  std::vector<Match> agreeing;
  for (const Match& match : propagated) {
    Match proposal = anchored.oriented(match);
    proposal.region = marks.claims.agreeingRegion(proposal);
    if (proposal.region >= 0) agreeing.push_back(proposal);
  }
  std::vector<VerifiedMatch> all = anchored.verifier->verifyDetected(agreeing);
  const std::vector<VerifiedMatch> sparse = marks.claims.living();
  all.insert(all.end(), sparse.begin(), sparse.end());
  for (VerifiedMatch& verified : all) verified.match = anchored.oriented(verified.match);
  anchored.settle(all, options_.competeRegions);

  GuidedGrowth growth(anchored.claims, *anchored.verifier, anchored.sites->all);
  growth.growFrom(0);
  return anchored.result();
}

std::vector<VerifiedMatch> RegionSelection::extend(const std::vector<VerifiedMatch>& obeying,
                                                   const Constraint& constraint) {
  AnchoredClaims anchored = claimsFor(matchesOf(obeying), constraint);
  if (anchored.sites == nullptr || obeying.empty()) return obeying;
  anchored.settle(obeying, options_.competeRegions);
  GuidedGrowth(anchored.claims, *anchored.verifier, anchored.sites->all).growUnderModel(0);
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
  detail::RegionSelection verification(a, b, options);
  std::vector<Match> matches = detail::matchesOf(verification.complete(verification.select(propagated), propagated));
  detail::renumberRegions(matches);
  return matches;
}

}  // namespace affmatch
