// A wrong window matches as well as the right one, but only the right one also matches the wall around it. So rivals
// first grow through each other, over evenly spread sites, and the ground then goes to whichever covers more.
#include "competition.hpp"

#include <string_view>

#include "evidence.hpp"
#include "propagation/agreement.hpp"

namespace affmatch::detail {
namespace {

using Ground = ClaimMap::Ground;

/// Which seeds get to grow.
namespace entry {
constexpr double kMinNewShare = 0.25;       // of a seed's members, that no earlier round has tried
constexpr std::size_t kProbedMembers = 12;  // are aligned before it grows,
constexpr std::size_t kProbeStride = 8;     // and one in so many of the others
constexpr std::size_t kMinAligned = 3;
constexpr std::size_t kFreeRivals = 3;      // grow however weak: on a pattern, descriptors favour one period by chance
constexpr double kChallengerTrust = 0.5;    // of an established region's, with which a later rival may still grow
constexpr double kAttemptsPerSite = 2.5;    // in one round; bounds the work on a chessboard
constexpr double kMinAttempts = 7500;
}  // namespace entry

/// Which regions keep their ground. A region's strength is its matches, each weighted by how well it tells one place
/// from another.
namespace rivalry {
constexpr double kBaseWeight = 1;           // of a match that tells nothing
constexpr double kCommonShare = 0.3;        // of a region's matches: on this much common ground, another is its rival
constexpr std::size_t kSamples = 100;       // matches of a region at which its rivals are looked for
constexpr double kEstablishedShare = 0.06;  // of the sites; a region this large stops its weak rivals from growing
constexpr double kClearLead = 2.5;          // the ratio of strengths by which a region must beat its rivals
constexpr double kLeadOfStrongest = 1.3;    // the same for the strongest, unless it is established
constexpr double kSameFlaws = 0.01;         // contradictions for each match
constexpr int kContactsToMerge = 3;
}  // namespace rivalry

constexpr int kManyRegions = 8;
constexpr double kChanceEvidence = -12;  // nats; what the last of so many regions reaches where nothing looks alike

void withdrawFrom(int first, ClaimMap& claims) {
  for (int i = first; i < claims.size(); ++i) claims.remove(i);
}

}  // namespace

struct Competition::Contender {
  std::vector<int> matches;
  double strength = 0;
  double contradictions = 0;

  double flaws() const { return contradictions / static_cast<double>(matches.size()); }
};

Competition::Competition(ClaimMap& claims, const Verifier& verifier, const std::vector<Site>& sites,
                         const MatchOptions& options)
    : claims_(claims),
      verifier_(verifier),
      exclusive_(options.competeRegions),
      inDepth_(isEpipolar(options.model)),
      settled_(claims.size()),
      sites_(sites.size()) {
  if (!sites.empty()) growth_.emplace(claims, verifier, sites);
}

void Competition::enter(const std::map<int, std::vector<Match>>& seeds, int round) {
  const bool aligns = growth_ && verifier_.traits.witness != Witness::Descriptors;
  const double budget = std::max(entry::kAttemptsPerSite * static_cast<double>(sites_), entry::kMinAttempts);
  const std::size_t attemptsBefore = attempts();
  const std::size_t lastFree = evidence_.size() + entry::kFreeRivals - (evidence_.empty() ? 0 : 1);
  for (const auto& [region, members] : seeds) {
    if (aligns && static_cast<double>(attempts() - attemptsBefore) > budget) break;
    if (!verifier_.task.timer.hasTimeFor(0)) break;
    if (isNew(members)) explore(members, settled_ == 0 && evidence_.size() < lastFree, round);
  }
}

bool Competition::isNew(const std::vector<Match>& members) {
  double fresh = 0;
  for (const Match& member : members) {
    const Eigen::Vector4f points = (Eigen::Vector4d() << member.a.centre, member.b.centre).finished().cast<float>();
    const std::string_view bytes(reinterpret_cast<const char*>(points.data()), sizeof points);
    fresh += tried_.insert(std::hash<std::string_view>()(bytes)).second ? 1 : 0;
  }
  return fresh >= entry::kMinNewShare * static_cast<double>(members.size());
}

/// Aligns and grows one seed, unless its ground is explained already or held by an established region.
void Competition::explore(std::vector<Match> members, bool free, int round) {
  double trust = 0;
  for (const Match& member : members) trust += trustOf(member.score);
  const int region = claims_.openRegion(free ? std::numeric_limits<double>::max() : trust / entry::kChallengerTrust);
  std::vector<Match> open;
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
  if (contested > rivalry::kCommonShare * count || (growth_ && 2 * known > count) || !plant(open)) return;

  const auto [touched, contradictions] = growth_ ? growth_->growFrom(first) : GuidedGrowth::Outcome();
  if (claims_.size() == first) return;
  auto [record, perPatch] = weighRegion(claims_, first, contradictions, verifier_);
  evidence_.insert(record.evidence);
  if (record.evidence < (inDepth_ && growth_ ? verifier_.traits.minEpipolarEvidence : 0))
    return withdrawFrom(first, claims_);
  record.round = round;
  claims_.setRecord(region, record);
  contradictions_[region] = contradictions;
  weights_[region] = rivalry::kBaseWeight + std::max(0.0, perPatch);
  if (exclusive_ && isEstablished(claims_.size() - first)) claims_.setHold(region, trust);
  std::map<int, int> contacts;
  for (const int other : touched) {
    if (++contacts[claims_.rootOf(other)] == rivalry::kContactsToMerge) claims_.merge(region, other);
  }
}

/// Adds the members that align, if enough do.
bool Competition::plant(const std::vector<Match>& members) {
  std::vector<Match> probes;
  const std::size_t count = growth_ && verifier_.traits.witness != Witness::Descriptors
                                ? std::min(members.size(), entry::kProbedMembers + members.size() / entry::kProbeStride)
                                : members.size();
  for (std::size_t k = 0; k < count; ++k) probes.push_back(members[k * members.size() / count]);
  probes_ += count;
  const std::vector<VerifiedMatch> aligned = verifier_.verifySeeds(probes);
  if (aligned.size() < std::clamp<std::size_t>(probes.size() / 2, 1, entry::kMinAligned)) return false;
  for (const VerifiedMatch& verified : aligned) {
    if (claims_.claimOn(verified.match).ground < Ground::Taken) claims_.add(verified);
  }
  return true;
}

bool Competition::isEstablished(std::size_t matches) const {
  return static_cast<double>(matches) > rivalry::kEstablishedShare * static_cast<double>(sites_);
}

Competition::Contenders Competition::contenders() const {
  Contenders all;
  for (int i = 0; i < claims_.size(); ++i) {
    if (!claims_.isAlive(i)) continue;
    const int planted = claims_[i].match.region;
    Contender& region = all[claims_.rootOf(planted)];
    region.matches.push_back(i);
    region.strength += weights_.count(planted) > 0 ? weights_.at(planted) : rivalry::kBaseWeight;
  }
  for (const auto& [planted, count] : contradictions_) {
    if (const auto region = all.find(claims_.rootOf(planted)); region != all.end())
      region->second.contradictions += count;
  }
  return all;
}

std::vector<const Competition::Contender*> Competition::rivalsOf(const Contender& own, const Contenders& all) const {
  const std::size_t stride = own.matches.size() / rivalry::kSamples + 1;
  std::map<int, std::size_t> common;
  for (std::size_t k = 0; k < own.matches.size() && exclusive_; k += stride) {
    for (const int rival : claims_.rivalsOf(claims_[own.matches[k]].match)) common[rival] += stride;
  }
  std::vector<const Contender*> rivals;
  for (const auto& [rival, ground] : common) {
    if (static_cast<double>(ground) > rivalry::kCommonShare * static_cast<double>(own.matches.size()))
      rivals.push_back(&all.at(rival));
  }
  return rivals;
}

Winners Competition::winners() const {
  const Contenders all = contenders();
  const auto strongest = std::max_element(
      all.begin(), all.end(), [](const auto& p, const auto& q) { return p.second.strength < q.second.strength; });
  Winners winners{{}, sites_};
  std::set<int> losing;
  bool conclusive = settled_ > 0;
  for (const auto& [region, own] : all) {
    if (own.matches[0] < settled_) continue;
    const bool leads = region == strongest->first;
    double rival = 0;
    for (const Contender* other : rivalsOf(own, all)) {
      rival = std::max(rival, other->strength);
      // Where a pattern fills the images, a true answer need not be the one that overlaps most.
      winners.tied |=
          leads && isEstablished(other->matches.size()) && other->flaws() <= own.flaws() + rivalry::kSameFlaws;
    }
    const bool clear = own.strength >= (leads ? rivalry::kLeadOfStrongest : rivalry::kClearLead) * rival;
    const bool evident = claims_.recordOf(region).evidence >= kConclusiveEvidence;
    winners.tied |= leads && !clear && evident;
    if (clear || (leads && isEstablished(own.matches.size()))) {
      conclusive |= evident;
    } else {
      losing.insert(region);
      if (leads && settled_ == 0 && !inDepth_) return winners;
    }
  }
  if (!conclusive) return winners;
  for (const VerifiedMatch& one : claims_.living()) {
    if (losing.count(one.match.region) == 0) winners.matches.push_back(one);
  }
  return winners;
}

double Competition::lookAlikeEvidence() const {
  if (evidence_.size() < kManyRegions) return 0;
  return std::max(0.0, *std::next(evidence_.rbegin(), kManyRegions - 1) - kChanceEvidence);
}

}  // namespace affmatch::detail
