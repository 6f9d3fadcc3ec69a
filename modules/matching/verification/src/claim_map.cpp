#include "claim_map.hpp"

#include "geometry/local_affinity.hpp"

namespace affmatch::detail {
namespace {

// In shared pixels.
constexpr double kMinClaimRadius = 8;
constexpr double kMinSeparation = 1.5;
constexpr double kAgreement = 3;         // two mappings that differ by less are the same
constexpr double kAgreementSlope = 0.3;  // more for each pixel between the matches

constexpr double kSpacingsPerClaim = 1.0;
constexpr double kSpacingsPerCell = 2;

GridLayout layoutOver(const Box& box, const Box& anchor, double spacing) {
  return {box, (anchor.max - anchor.min).prod() / square(kSpacingsPerCell * spacing)};
}

}  // namespace

ClaimMap::ClaimMap(const Box& anchor, const Box& target, const Rules& rules)
    : rules_(rules),
      inAnchor_(layoutOver(anchor, anchor, rules.spacing)),
      inTarget_(layoutOver(target, anchor, rules.spacing)) {}

template <class Visit>
void ClaimMap::forEachClaim(const Match& proposal, const Visit& visit) const {
  const SharedPixels shared(proposal.local);
  const SharedPixels claim(proposal.local, std::max(kMinClaimRadius, kSpacingsPerClaim * rules_.spacing),
                           kMinClaimRadius);
  const auto consider = [&](int index) {
    if (!alive_[index]) return;
    const Match& other = matches_[index].match;
    const Eigen::Vector2d offsetA = other.a.centre - proposal.a.centre;
    const Eigen::Vector2d offsetB = other.b.centre - proposal.b.centre;
    const double insideA = (claim.fromA * offsetA).squaredNorm();
    const double inside = rules_.targetExclusive ? std::min(insideA, (claim.fromB * offsetB).squaredNorm()) : insideA;
    if (inside > 1) return;
    const Eigen::Vector2d inA = shared.fromA * offsetA;
    const Eigen::Vector2d inB = shared.fromB * offsetB;
    const double distance = std::sqrt(std::min(inA.squaredNorm(), inB.squaredNorm()));
    const bool agrees = (inA - inB).squaredNorm() < square(kAgreement + kAgreementSlope * distance);
    visit(index,
          !agrees                     ? Occupancy::Contested
          : distance < kMinSeparation ? Occupancy::Taken
                                      : Occupancy::Shared,
          -inside);
  };
  inAnchor_.forEachNear({proposal.a.centre, claim.inA}, consider);
  if (rules_.targetExclusive) inTarget_.forEachNear({proposal.b.centre, proposal.local * claim.inA}, consider);
}

ClaimMap::Claim ClaimMap::claimOn(const Match& proposal) const {
  const int own = rootOf(proposal.region);
  Claim strongest;
  double nearest = 0;
  forEachClaim(proposal, [&](int index, Occupancy occupancy, double nearness) {
    if (occupancy == Occupancy::Contested) {
      const int holder = rootOf(matches_[index].match.region);
      if (holder != own && regions_[holder].hold <= regions_[own].push) return;
    }
    if (std::tie(occupancy, nearness) <= std::tie(strongest.occupancy, nearest)) return;
    strongest = {occupancy, index};
    nearest = nearness;
  });
  return strongest;
}

int ClaimMap::agreeingRegion(const Match& proposal) const {
  int region = -1;
  bool contested = false;
  forEachClaim(proposal, [&](int index, Occupancy occupancy, double /*nearness*/) {
    const int holder = rootOf(matches_[index].match.region);
    if (occupancy != Occupancy::Contested) region = holder;
    contested |= occupancy == Occupancy::Contested && regions_[holder].hold > 0;
  });
  return contested ? -1 : region;
}

std::map<int, int> ClaimMap::rivalsOf(const Match& match) const {
  std::map<int, int> rivals;
  std::map<int, double> nearest;
  forEachClaim(match, [&](int index, Occupancy occupancy, double nearness) {
    const int holder = rootOf(matches_[index].match.region);
    if (occupancy != Occupancy::Contested || holder == rootOf(match.region)) return;
    if (rivals.count(holder) == 0 || nearness > nearest[holder])
      std::tie(rivals[holder], nearest[holder]) = std::pair(index, nearness);
  });
  return rivals;
}

int ClaimMap::openRegion(double push, double hold) {
  regions_.push_back({push, hold});
  return merged_.add();
}

void ClaimMap::merge(int first, int second) {
  const auto [older, newer] = std::minmax({rootOf(first), rootOf(second)});
  if (!merged_.join(older, newer)) return;
  RegionRecord& record = regions_[older].record;
  record = {record.evidence + regions_[newer].record.evidence, std::min(record.round, regions_[newer].record.round),
            record.contradicted};
  regions_[older].hold = std::max(regions_[older].hold, regions_[newer].hold);
}

void ClaimMap::add(const VerifiedMatch& verified) {
  matches_.push_back(verified);
  alive_.push_back(true);
  inAnchor_.add(verified.match.a.centre);
  inTarget_.add(verified.match.b.centre);
}

Regions ClaimMap::living(const std::set<int>& except) const {
  std::vector<std::size_t> sizes(regions_.size());
  for (const VerifiedMatch& one : matches_) ++sizes[rootOf(one.match.region)];
  Regions all(regions_.size()), kept;
  for (int i = 0; i < size(); ++i) {
    const int root = rootOf(matches_[i].match.region);
    if (!alive_[i] || except.count(root) > 0) continue;
    all[root].matches.reserve(sizes[root]);
    all[root].matches.emplace_back(matches_[i]).match.region = root;
  }
  for (std::size_t root = 0; root < all.size(); ++root) {
    if (!all[root].matches.empty()) kept.push_back({std::move(all[root].matches), regions_[root].record});
  }
  return kept;
}

}  // namespace affmatch::detail
