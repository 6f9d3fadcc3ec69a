#include "verification.hpp"

#include "candidates.hpp"
#include "competition.hpp"
#include "effort.hpp"
#include "local_affinity.hpp"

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

/// One image as the anchor and the other as the target, and a field between them.
struct Verification::Side {
  bool swapped;
  MatchField field;
  std::optional<Evidence> evidence;  // none without pixels or alignment
  const Sites* sites;                // null without guided matches

  Match oriented(const Match& match) const { return swapped ? reversed(match) : match; }

  /// Puts regions in the field that hold their ground against all.
  void settle(const std::vector<Placed>& matches, bool exclusive) {
    std::map<int, int> regions;
    for (Placed placed : matches) {
      const auto [entry, isNew] = regions.emplace(placed.match.region, 0);
      if (isNew) entry->second = field.openRegion(0, exclusive ? std::numeric_limits<double>::infinity() : 0);
      placed.match = oriented(placed.match);
      placed.match.region = entry->second;
      if (field.claimOn(placed.match).ground < MatchField::Ground::Taken) field.add(placed);
    }
  }

  std::vector<Placed> result() const {
    std::vector<Placed> matches = field.living();
    for (Placed& placed : matches) placed.match = oriented(placed.match);
    return matches;
  }
};

Verification::Side Verification::sideFor(const std::vector<Match>& leading, const Constraint& constraint) {
  const bool swap = options_.multiInstance || anchorsInB(leading, a_, b_);
  const Features& anchor = swap ? b_ : a_;
  const Features& target = swap ? a_ : b_;
  const double spacing =
      std::max(kMinSiteSpacing, std::sqrt(areaOf(extentOf(anchor)) / effortFor(options_.preset).sites));
  Side side{swap, {extentOf(anchor), extentOf(target), {spacing, !options_.multiInstance}}, {}, nullptr};
  if (!options_.align || !hasPixels(a_) || !hasPixels(b_)) return side;
  side.evidence.emplace(*anchor.pixels, *target.pixels, swap ? constraint.reversed() : constraint, options_.minOverlap);
  if (!options_.guidedMatches) return side;
  std::optional<Sites>& sites = sites_[swap ? 1 : 0];
  if (!sites) sites = findSites(*anchor.pixels, anchor.frames, spacing);
  side.sites = &*sites;
  return side;
}

std::vector<Placed> Verification::select(const std::vector<Match>& propagated, const Constraint& constraint,
                                         const std::vector<Placed>& settled) {
  if (propagated.empty()) return settled;
  Side side = sideFor(settled.empty() ? propagated : matchesOf(settled), constraint);
  side.settle(settled, options_.competeRegions);
  std::map<int, std::vector<Match>> seeds;
  const auto allowed = [](const Features& f, const Frame& frame) {
    return !f.pixels || f.pixels->contains(frame.centre);
  };
  for (const Match& match : propagated) {
    if (allowed(a_, match.a) && allowed(b_, match.b)) seeds[match.region].push_back(side.oriented(match));
  }
  compete(side.field, seeds, side.evidence ? &*side.evidence : nullptr, side.sites, options_);
  return side.result();
}

std::vector<Placed> Verification::complete(const std::vector<Placed>& selected, const std::vector<Match>& propagated,
                                           const Constraint& constraint) {
  if (selected.empty()) return {};
  Side side = sideFor(matchesOf(selected), constraint);
  if (side.sites == nullptr) return selected;
  // The sparse matches only mark the ground here: a detected match at the same place says more than a guided one.
  Side marks = side;
  marks.settle(selected, options_.competeRegions);
  std::vector<Match> agreeing;
  for (const Match& match : propagated) {
    Match proposal = side.oriented(match);
    proposal.region = marks.field.agreeingRegion(proposal);
    if (proposal.region >= 0) agreeing.push_back(proposal);
  }
  std::vector<Placed> all = side.evidence->verifyDetected(agreeing);
  const std::vector<Placed> sparse = marks.field.living();
  all.insert(all.end(), sparse.begin(), sparse.end());
  for (Placed& placed : all) placed.match = side.oriented(placed.match);
  side.settle(all, options_.competeRegions);

  GuidedGrowth growth(side.field, *side.evidence, side.sites->all);
  growth.growFrom(0);
  return side.result();
}

std::vector<Placed> Verification::extend(const std::vector<Placed>& obeying, const Constraint& constraint) {
  Side side = sideFor(matchesOf(obeying), constraint);
  if (side.sites == nullptr || obeying.empty()) return obeying;
  side.settle(obeying, options_.competeRegions);
  GuidedGrowth(side.field, *side.evidence, side.sites->all).growUnderModel(0);
  return side.result();
}

std::map<int, int> renumberRegions(std::vector<Match>& matches) {
  std::map<int, int> sizes;
  for (const Match& match : matches) ++sizes[match.region];
  std::vector<std::pair<int, int>> ranking(sizes.begin(), sizes.end());
  std::stable_sort(ranking.begin(), ranking.end(), [](const auto& p, const auto& q) { return p.second > q.second; });
  std::map<int, int> numbers;
  for (std::size_t i = 0; i < ranking.size(); ++i) numbers[ranking[i].first] = static_cast<int>(i);
  for (Match& match : matches) match.region = numbers[match.region];
  std::stable_sort(matches.begin(), matches.end(), [](const Match& p, const Match& q) { return p.region < q.region; });
  return numbers;
}

std::vector<Match> matchesOf(const std::vector<Placed>& placed) {
  std::vector<Match> matches;
  matches.reserve(placed.size());
  for (const Placed& one : placed) matches.push_back(one.match);
  return matches;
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
  detail::Verification verification(a, b, options);
  std::vector<Match> matches = detail::matchesOf(verification.complete(verification.select(propagated), propagated));
  detail::renumberRegions(matches);
  return matches;
}

}  // namespace affmatch
