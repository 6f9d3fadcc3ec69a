// A wrong window matches as well as the right one, but only the right one also matches the wall around it. So rivals
// first grow through each other, over evenly spread sites, and the ground then goes to whichever covers more.
#include "competition.hpp"

#include "agreement.hpp"
#include "geometry/local_affinity.hpp"

namespace affmatch::detail {
namespace {

using Ground = ClaimMap::Ground;
using Members = std::vector<Match>;

// A region that will grow needs only some of its members aligned: this many, and one in kProbeStride more.
constexpr std::size_t kProbedMembers = 12;
constexpr std::size_t kProbeStride = 8;
constexpr std::size_t kMinAligned = 3;

// Support is counted in patches that do not overlap. Between unrelated images, chance reaches about 15.
constexpr double kConclusiveSupport = 22;  // without one such region, the images are unrelated
constexpr double kMinSupport = 16;
constexpr double kMinEpipolarSupport =
    8;                                    // the model needs small regions off the plane, and will tell them from chance
constexpr double kDistinctnessBonus = 4;  // a match with distinctive descriptors counts for more
constexpr double kPatchRadius = 6;        // samples
constexpr int kAmpleMatches = 400;        // a region with more surely has the support

constexpr double kRivalShare = 0.3;           // of a region's matches: on this much common ground, another is its rival
constexpr double kEstablishedShare = 0.06;    // of the sites; a region this large stops its weak rivals from growing
constexpr double kChallengerEvidence = 0.5;   // of an established region's, with which a rival may still grow
constexpr double kClearLead = 2.5;            // the ratio of sizes by which a region must beat its rivals
constexpr double kLeadOfLargest = 1.3;        // the same for the largest, unless it is established
constexpr std::size_t kRivalrySamples = 100;  // matches of a region at which its rivals are looked for
constexpr int kContactsToMerge = 3;

constexpr double kAttemptsPerSite = 2.5;  // bounds the work on a chessboard
constexpr double kMinAttempts = 7500;

class Competition {
 public:
  Competition(ClaimMap& claims, const PatchVerifier* verifier, const Sites* sites, const MatchOptions& options)
      : claims_(claims),
        verifier_(verifier),
        exclusive_(options.competeRegions),
        minSupport_(isEpipolar(options.model) && sites != nullptr ? kMinEpipolarSupport : kMinSupport),
        settled_(claims.size()),
        conclusive_(claims.size() > 0) {
    if (sites == nullptr) return;
    growth_.emplace(claims, *verifier, sites->spread);
    sites_ = static_cast<double>(sites->spread.size());
  }

  bool hasBudget() const {
    return !growth_ ||
           static_cast<double>(growth_->attempts() + probes_) <= std::max(kAttemptsPerSite * sites_, kMinAttempts);
  }

  /// Aligns and grows one seed, unless its ground is explained already or held by an established region.
  void explore(Members members) {
    double evidence = 0;
    for (const Match& member : members) evidence += evidenceOf(member.score);
    const int region = claims_.openRegion(evidence / kChallengerEvidence);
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

    const std::vector<int> touched = growth_ ? growth_->growFrom(first) : std::vector<int>();
    const double support = supportFrom(first);
    if (support < minSupport_) return withdrawFrom(first);
    conclusive_ |= support >= kConclusiveSupport;
    if (exclusive_ && isEstablished(claims_.size() - first)) claims_.setAuthority(region, evidence);
    std::map<int, int> contacts;
    for (const int other : touched) {
      if (++contacts[claims_.rootOf(other)] == kContactsToMerge) claims_.merge(region, other);
    }
  }

  /// Removes the regions that have no clear lead over their rivals; and all, if not even the largest has.
  void decide() {
    Regions regions;
    for (int i = 0; i < claims_.size(); ++i) {
      if (claims_.isAlive(i)) regions[claims_.rootOf(claims_[i].match.region)].push_back(i);
    }
    const auto largest = std::max_element(
        regions.begin(), regions.end(), [](const auto& p, const auto& q) { return p.second.size() < q.second.size(); });
    std::vector<int> losing;
    for (const auto& [region, own] : regions) {
      const bool leads = region == largest->first;
      const auto size = static_cast<double>(own.size());
      if (!exclusive_ || own[0] < settled_ || (leads && isEstablished(size))) continue;
      if (size >= (leads ? kLeadOfLargest : kClearLead) * largestRival(own, regions)) continue;
      losing.insert(losing.end(), own.begin(), own.end());
      conclusive_ &= !leads;
    }
    for (const int i : losing) claims_.remove(i);
    if (!conclusive_) withdrawFrom(settled_);
  }

 private:
  using Regions = std::map<int, std::vector<int>>;  // each one's matches

  bool isEstablished(double size) const { return size > kEstablishedShare * sites_; }

  void withdrawFrom(int first) {
    for (int i = first; i < claims_.size(); ++i) claims_.remove(i);
  }

  double largestRival(const std::vector<int>& own, const Regions& regions) const {
    const std::size_t stride = own.size() / kRivalrySamples + 1;
    std::map<int, std::size_t> common;
    for (std::size_t k = 0; k < own.size(); k += stride) {
      for (const int rival : claims_.rivalsOf(claims_[own[k]].match)) common[rival] += stride;
    }
    std::size_t largest = 0;
    for (const auto& [rival, ground] : common) {
      if (static_cast<double>(ground) > kRivalShare * static_cast<double>(own.size()))
        largest = std::max(largest, regions.at(rival).size());
    }
    return static_cast<double>(largest);
  }

  /// Adds the members that align, if enough do.
  bool plant(const Members& members) {
    Members probes;
    const std::size_t count =
        growth_ ? std::min(members.size(), kProbedMembers + members.size() / kProbeStride) : members.size();
    for (std::size_t k = 0; k < count; ++k) probes.push_back(members[k * members.size() / count]);
    probes_ += count;
    std::vector<VerifiedMatch> aligned;
    if (verifier_ != nullptr) {
      aligned = verifier_->verifyDetected(probes);
    } else {
      for (const Match& probe : probes) aligned.push_back({probe, 1, probe.score});
    }
    if (aligned.size() < std::clamp<std::size_t>(probes.size() / 2, 1, kMinAligned)) return false;
    for (const VerifiedMatch& verified : aligned) {
      if (claims_.claimOn(verified.match).ground < Ground::Taken) claims_.add(verified);
    }
    return true;
  }

  /// How many separate patches the matches from `first` on amount to: those that overlap share their evidence.
  double supportFrom(int first) const {
    const int count = claims_.size() - first;
    if (!growth_ || count >= kAmpleMatches) return count;
    double support = 0;
    for (int i = first; i < claims_.size(); ++i) {
      const Eigen::Matrix2d toPatch = SharedPixels(claims_[i].match.local).fromA / (kPatchRadius * claims_[i].step);
      int sharing = 0;
      for (int j = first; j < claims_.size(); ++j) {
        sharing +=
            static_cast<int>((toPatch * (claims_[j].match.a.centre - claims_[i].match.a.centre)).squaredNorm() < 1);
      }
      support += (1 + kDistinctnessBonus * claims_[i].distinctness) / sharing;
    }
    return support;
  }

  ClaimMap& claims_;
  const PatchVerifier* verifier_;
  bool exclusive_;
  double minSupport_;
  int settled_;  // how many of the map's matches were there before
  bool conclusive_;
  std::optional<GuidedGrowth> growth_;
  double sites_ = 0;
  std::size_t probes_ = 0;
};

}  // namespace

void compete(ClaimMap& claims, const std::map<int, std::vector<Match>>& seeds, const PatchVerifier* verifier,
             const Sites* sites, const MatchOptions& options) {
  Competition competition(claims, verifier, sites, options);
  for (auto seed = seeds.begin(); seed != seeds.end() && competition.hasBudget(); ++seed)
    competition.explore(seed->second);
  competition.decide();
}

}  // namespace affmatch::detail
