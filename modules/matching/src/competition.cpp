// A wrong window matches as well as the right one, but only the right one also matches the wall around it. So rivals
// first grow through each other, over evenly spread sites, and the ground then goes to whichever covers more.
#include "competition.hpp"

#include <set>

#include "agreement.hpp"
#include "guided_growth.hpp"
#include "worth.hpp"

namespace affmatch::detail {
namespace {

using Ground = ClaimMap::Ground;
using Members = std::vector<Match>;

// A region that will grow needs only some of its members aligned: this many, and one in kProbeStride more.
constexpr std::size_t kProbedMembers = 12;
constexpr std::size_t kProbeStride = 8;
constexpr std::size_t kMinAligned = 3;

// Nats. Beside a conclusive region, a smaller one is likelier than it would be alone.
constexpr double kMinWorth = 0;
constexpr double kBasePatchWorth = 1;  // what a patch counts between rivals, however poorly it tells them apart

constexpr double kRivalShare = 0.3;           // of a region's matches: on this much common ground, another is its rival
constexpr double kEstablishedShare = 0.06;    // of the sites; a region this large stops its weak rivals from growing
constexpr double kChallengerEvidence = 0.5;   // of an established region's, with which a rival may still grow
constexpr double kClearLead = 2.5;            // the ratio of strengths by which a region must beat its rivals
constexpr double kLeadOfStrongest = 1.3;      // the same for the strongest, unless it is established
constexpr std::size_t kRivalrySamples = 100;  // matches of a region at which its rivals are looked for
constexpr double kSameFlaws = 0.01;           // contradictions for each match
constexpr std::size_t kFreeRivals = 3;
constexpr int kContactsToMerge = 3;
constexpr int kManyRegions = 8;
constexpr double kChanceWorth = -12;  // nats; what the last of so many regions reaches where nothing looks alike

constexpr double kAttemptsPerSite = 2.5;  // bounds the work on a chessboard
constexpr double kMinAttempts = 7500;

class Competition {
 public:
  Competition(ClaimMap& claims, const Verifier& verifier, const std::vector<Site>& sites, const MatchOptions& options)
      : claims_(claims),
        verifier_(verifier),
        exclusive_(options.competeRegions),
        minWorth_(isEpipolar(options.model) && !sites.empty() ? verifier.traits.minEpipolarWorth : kMinWorth),
        inDepth_(isEpipolar(options.model)),
        settled_(claims.size()),
        sites_(static_cast<double>(sites.size())) {
    if (!sites.empty()) growth_.emplace(claims, verifier, sites);
  }

  bool hasBudget() const {
    if (!growth_ || verifier_.traits.witness == Witness::Descriptors) return true;
    return static_cast<double>(growth_->attempts() + probes_) <= std::max(kAttemptsPerSite * sites_, kMinAttempts);
  }

  /// Aligns and grows one seed, unless its ground is explained already or held by an established region.
  void explore(Members members) {
    double evidence = 0;
    for (const Match& member : members) evidence += evidenceOf(member.score);
    // On a pattern that repeats, descriptors favour one period by chance. So the first rivals grow however weak.
    const bool early = settled_ == 0 && worths_.size() < kFreeRivals;
    const int region = claims_.openRegion(early ? std::numeric_limits<double>::max() : evidence / kChallengerEvidence);
    Members open;
    double contested = 0;
    double known = 0;
    for (Match& member : members) {
      member.region = region;
      const Ground ground = claims_.claimOn(member).ground;
      contested += ground == Ground::Contested ? 1 : 0;
      known += ground == Ground::Shared || ground == Ground::Taken ? 1 : 0;
      if (ground == Ground::Free || (!growth_ && ground == Ground::Shared)) open.push_back(member);
    }
    const auto count = static_cast<double>(members.size());
    const int first = claims_.size();
    if (contested > kRivalShare * count || (growth_ && 2 * known > count) || !plant(open)) return;

    const auto [touched, contradictions] = growth_ ? growth_->growFrom(first) : GuidedGrowth::Outcome();
    const auto [worth, perPatch] = weighRegion(claims_, first, contradictions, verifier_);
    if (claims_.size() > first) worths_.insert(worth);
    if (worth < minWorth_ || claims_.size() == first) return withdrawFrom(first);
    claims_.addWorth(region, worth);
    contradictions_[region] = contradictions;
    weights_[region] = kBasePatchWorth + std::max(0.0, perPatch);
    if (exclusive_ && isEstablished(claims_.size() - first)) claims_.setAuthority(region, evidence);
    std::map<int, int> contacts;
    for (const int other : touched) {
      if (++contacts[claims_.rootOf(other)] == kContactsToMerge) claims_.merge(region, other);
    }
  }

  /// Removes the regions that have no clear lead over their rivals; and all, if not even the strongest has, or none is
  /// conclusive. Returns whether the strongest has a close rival.
  bool decide() {
    Regions regions;
    for (int i = 0; i < claims_.size(); ++i) {
      if (!claims_.isAlive(i)) continue;
      const int planted = claims_[i].match.region;
      Contender& region = regions[claims_.rootOf(planted)];
      region.matches.push_back(i);
      region.strength += weights_.count(planted) > 0 ? weights_[planted] : kBasePatchWorth;
    }
    for (const auto& [planted, count] : contradictions_) {
      if (const auto region = regions.find(claims_.rootOf(planted)); region != regions.end())
        region->second.contradictions += count;
    }
    const auto strongest = std::max_element(regions.begin(), regions.end(), [](const auto& p, const auto& q) {
      return p.second.strength < q.second.strength;
    });
    std::vector<int> losing;
    bool conclusive = settled_ > 0;
    bool tied = false;
    for (const auto& [region, own] : regions) {
      if (own.matches[0] < settled_) continue;
      const bool leads = region == strongest->first;
      double rival = 0;
      for (const Contender* other : exclusive_ ? rivalsOf(own.matches, regions) : std::vector<const Contender*>()) {
        rival = std::max(rival, other->strength);
        // Where a pattern fills the images, a true answer need not be the one that overlaps most.
        tied |= leads && isEstablished(static_cast<double>(other->matches.size())) &&
                other->flaws() <= own.flaws() + kSameFlaws;
      }
      const bool clear = own.strength >= (leads ? kLeadOfStrongest : kClearLead) * rival;
      tied |= leads && !clear && claims_.worthOf(region) >= kConclusiveWorth;
      if (clear || (leads && isEstablished(static_cast<double>(own.matches.size())))) {
        conclusive |= claims_.worthOf(region) >= kConclusiveWorth;
      } else {
        losing.insert(losing.end(), own.matches.begin(), own.matches.end());
        if (leads && settled_ == 0 && !inDepth_) return withdrawFrom(0), tied;
      }
    }
    for (const int i : losing) claims_.remove(i);
    if (!conclusive) withdrawFrom(0);
    return tied;
  }

  double lookAlikeWorth() const {
    return worths_.size() < kManyRegions ? 0
                                         : std::max(0.0, *std::next(worths_.rbegin(), kManyRegions - 1) - kChanceWorth);
  }

 private:
  struct Contender {
    std::vector<int> matches;
    double strength = 0;  // its area, weighted by how well its patches tell one place from another
    double contradictions = 0;

    double flaws() const { return contradictions / static_cast<double>(matches.size()); }
  };
  using Regions = std::map<int, Contender>;

  bool isEstablished(double size) const { return size > kEstablishedShare * sites_; }

  void withdrawFrom(int first) {
    for (int i = first; i < claims_.size(); ++i) claims_.remove(i);
  }

  std::vector<const Contender*> rivalsOf(const std::vector<int>& own, const Regions& regions) const {
    const std::size_t stride = own.size() / kRivalrySamples + 1;
    std::map<int, std::size_t> common;
    for (std::size_t k = 0; k < own.size(); k += stride) {
      for (const int rival : claims_.rivalsOf(claims_[own[k]].match)) common[rival] += stride;
    }
    std::vector<const Contender*> rivals;
    for (const auto& [rival, ground] : common) {
      if (static_cast<double>(ground) > kRivalShare * static_cast<double>(own.size()))
        rivals.push_back(&regions.at(rival));
    }
    return rivals;
  }

  /// Adds the members that align, if enough do.
  bool plant(const Members& members) {
    Members probes;
    const std::size_t count = growth_ && verifier_.traits.witness != Witness::Descriptors
                                  ? std::min(members.size(), kProbedMembers + members.size() / kProbeStride)
                                  : members.size();
    for (std::size_t k = 0; k < count; ++k) probes.push_back(members[k * members.size() / count]);
    probes_ += count;
    const std::vector<VerifiedMatch> aligned = verifier_.verifySeeds(probes);
    if (aligned.size() < std::clamp<std::size_t>(probes.size() / 2, 1, kMinAligned)) return false;
    for (const VerifiedMatch& verified : aligned) {
      if (claims_.claimOn(verified.match).ground < Ground::Taken) claims_.add(verified);
    }
    return true;
  }

  ClaimMap& claims_;
  const Verifier& verifier_;
  bool exclusive_;
  double minWorth_;
  bool inDepth_;  // the other regions can then fix a model, under which rivals meet again
  int settled_;   // how many of the map's matches were there before
  double sites_;
  std::optional<GuidedGrowth> growth_;
  std::map<int, double> weights_;  // of each planted region's matches
  std::map<int, int> contradictions_;
  std::multiset<double> worths_;
  std::size_t probes_ = 0;
};

}  // namespace

Contest compete(ClaimMap& claims, const std::map<int, std::vector<Match>>& seeds, const Verifier& verifier,
                const std::vector<Site>& sites, const MatchOptions& options) {
  Competition competition(claims, verifier, sites, options);
  for (auto seed = seeds.begin(); seed != seeds.end() && competition.hasBudget(); ++seed)
    competition.explore(seed->second);
  return {competition.decide(), competition.lookAlikeWorth()};
}

}  // namespace affmatch::detail
