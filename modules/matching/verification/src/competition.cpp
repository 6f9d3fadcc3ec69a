// A wrong window matches as well as the right one, but only the right one also matches the wall around it. So rivals
// first grow through each other, over evenly spread grid points, and the image area then goes to whichever covers more.
#include "competition.hpp"

#include <string_view>
#include <utility>

#include "evidence.hpp"
#include "pair/ablation.hpp"
#include "propagation/agreement.hpp"
#include "threads/parallel.hpp"

namespace affmatch::detail {
namespace {

using Occupancy = ClaimMap::Occupancy;

/// Which seeds get to grow.
namespace entry {
constexpr double kMinNewShare = 0.25;       // of a seed's members, that no earlier round has tried
constexpr std::size_t kProbedMembers = 12;  // are aligned before it grows,
constexpr std::size_t kProbeStride = 8;     // and one in so many of the others
constexpr std::size_t kMinAligned = 3;
constexpr std::size_t kFreeRivals = 3;    // grow however weak: on a pattern, descriptors favour one period by chance
constexpr double kChallengerTrust = 0.5;  // of an established region's, with which a later rival may still grow
constexpr double kAttemptsPerGridPoint = 2.5;  // in one round; bounds the work on a chessboard
constexpr double kMinAttempts = 7500;
}  // namespace entry

/// Another matcher's matches that agree with each other have found a place, and so repay the cost of searching for it.
/// They can do no more, since such a matcher's false matches come in groups too.
namespace given {
constexpr double kByChance = 4;  // matches
constexpr double kNatsEach = 1;
constexpr double kMostNats = 20;
}  // namespace given

/// Which regions keep their image area. A region's strength is its matches, each weighted by how well it tells one
/// place from another.
namespace rivalry {
constexpr double kBaseWeight = 1;      // of a match that tells nothing
constexpr double kCommonShare = 0.3;   // of a region's matches: on this much common image area, another is its rival
constexpr std::size_t kSamples = 100;  // matches of a region at which its rivals are looked for
constexpr double kEstablishedShare =
    0.06;                           // of the grid points; a region this large stops its weak rivals from growing
constexpr double kClearLead = 2.5;  // the ratio of strengths by which a region must beat its rivals
constexpr double kTiedLead = 1.3;   // with less, the strongest may tie with a rival of any size
constexpr double kContradictionRatio =
    1.5;  // a rival ties unless it has so many times the contradictions for each match,
constexpr double kContradictionMargin = 0.01;  // and so many more
constexpr int kContactsToMerge = 3;
}  // namespace rivalry

/// Repeated structures differ from the true place in some pixels. A region outclasses another that leaves so many times
/// as much of its patches' variance unexplained, and a little more.
namespace duel {
constexpr double kRatio = 2.5;
constexpr double kMargin = 0.003;
constexpr double kLeastSize = 0.5;  // of the other's strength; a small part may be exact by chance
}  // namespace duel

double unexplainedBy(const VerifiedMatch& verified) { return 1 - square(verified.match.score); }

bool outclasses(double unexplained, double other) {
  return other > duel::kRatio * unexplained + duel::kMargin && isEnabled("residual test");
}

constexpr std::size_t kManyRegions = 8;
constexpr double kChanceEvidence = -12;  // nats; what the last of so many regions reaches where nothing looks alike

void withdrawFrom(int first, ClaimMap& claims) {
  for (int i = first; i < claims.size(); ++i) claims.remove(i);
}

}  // namespace

struct Competition::Rival {
  int region = 0;
  bool better = false;  ///< Whether it outclasses the region whose rival it is, on their common image area.
  bool worse = false;
};

struct Competition::CompetingRegion {
  std::vector<int> matches;
  double strength = 0;
  double contradictions = 0;
  std::vector<Rival> rivals = {};

  double contradictionRate() const { return contradictions / static_cast<double>(matches.size()); }
};

Competition::Competition(ClaimMap& claims, const Verifier& verifier, const std::vector<GridPoint>& gridPoints,
                         const MatchOptions& options, Deadline& deadline)
    : claims_(claims),
      verifier_(verifier),
      deadline_(deadline),
      exclusive_(options.competeRegions),
      nonPlanar_(isEpipolar(options.model)),
      settled_(claims.size()),
      gridPoints_(gridPoints.size()) {
  if (!gridPoints.empty()) growth_.emplace(claims, verifier, gridPoints);
}

void Competition::enter(const std::map<int, std::vector<Match>>& seeds, int round) {
  const bool aligns = growth_ && verifier_.traits.witness != Witness::Descriptors;
  const double budget = std::max(entry::kAttemptsPerGridPoint * static_cast<double>(gridPoints_), entry::kMinAttempts);
  const std::size_t attemptsBefore = attempts();
  const std::size_t lastFree = evidences_.size() + entry::kFreeRivals - (evidences_.empty() ? 0 : 1);
  for (const auto& [region, members] : seeds) {
    if (aligns && static_cast<double>(attempts() - attemptsBefore) > budget) break;
    if (!deadline_.allows()) break;
    if (isNew(members)) explore(members, settled_ == 0 && evidences_.size() < lastFree, round);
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

/// Aligns and grows one seed, unless its image area is explained already or held by an established region.
void Competition::explore(std::vector<Match> members, bool free, int round) {
  double trust = 0;
  for (const Match& member : members) trust += trustOf(member.score);
  const int region = claims_.openRegion(free ? std::numeric_limits<double>::max() : trust / entry::kChallengerTrust);
  std::vector<Match> open;
  double contested = 0;
  double explained = 0;
  double givenMembers = 0;
  int explaining = -1;
  for (Match& member : members) {
    givenMembers += std::exchange(member.given, -1) >= 0 ? 1 : 0;  // alignment may move it off its row
    member.region = region;
    const auto [occupancy, holder] = claims_.claimOn(member);
    contested += occupancy == Occupancy::Contested ? 1 : 0;
    if (occupancy == Occupancy::Shared || occupancy == Occupancy::Taken)
      std::tie(explained, explaining) = std::pair(explained + 1, holder);
    if (occupancy == Occupancy::Free || (!growth_ && occupancy == Occupancy::Shared)) open.push_back(member);
  }
  const auto count = static_cast<double>(members.size());
  const double credit = std::clamp(given::kNatsEach * (givenMembers - given::kByChance), 0.0, given::kMostNats);
  if (credit > 0 && 2 * explained > count) {
    RegionRecord record = claims_.recordOf(claims_[explaining].match.region);
    record.evidence += credit;
    claims_.setRecord(claims_[explaining].match.region, record);
  }
  const int first = claims_.size();
  if (contested > rivalry::kCommonShare * count || (growth_ && 2 * explained > count) || !addAligned(open)) return;

  const auto [touched, contradictions] = growth_ ? growth_->growFrom(first, deadline_) : GuidedGrowth::Outcome();
  if (claims_.size() == first) return;
  const auto [evidence, patches, contradicting, perPatch] = weighRegion(claims_, first, contradictions, verifier_);
  const RegionRecord record{evidence + credit, round, contradicting / (1 + patches + contradicting)};
  evidences_.push_back(record.evidence);
  if (record.evidence < (nonPlanar_ && growth_ ? verifier_.traits.minEpipolarEvidence : 0))
    return withdrawFrom(first, claims_);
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
bool Competition::addAligned(const std::vector<Match>& members) {
  std::vector<Match> probes;
  const std::size_t count = growth_ && verifier_.traits.witness != Witness::Descriptors
                                ? std::min(members.size(), entry::kProbedMembers + members.size() / entry::kProbeStride)
                                : members.size();
  for (std::size_t k = 0; k < count; ++k) probes.push_back(members[k * members.size() / count]);
  probes_ += count;
  const std::vector<VerifiedMatch> aligned = verifier_.verifySeeds(probes);
  if (aligned.size() < std::clamp<std::size_t>(probes.size() / 2, 1, entry::kMinAligned)) return false;
  for (const VerifiedMatch& verified : aligned) {
    if (claims_.claimOn(verified.match).occupancy < Occupancy::Taken) claims_.add(verified);
  }
  return true;
}

bool Competition::isEstablished(std::size_t matches) const {
  return static_cast<double>(matches) > rivalry::kEstablishedShare * static_cast<double>(gridPoints_);
}

Competition::CompetingRegions Competition::competingRegions() const {
  CompetingRegions all;
  for (int i = 0; i < claims_.size(); ++i) {
    if (!claims_.isAlive(i)) continue;
    const int seeded = claims_[i].match.region;
    CompetingRegion& region = all[claims_.rootOf(seeded)];
    region.matches.push_back(i);
    region.strength += weights_.count(seeded) > 0 ? weights_.at(seeded) : rivalry::kBaseWeight;
  }
  for (const auto& [seeded, count] : contradictions_) {
    if (const auto region = all.find(claims_.rootOf(seeded)); region != all.end())
      region->second.contradictions += count;
  }
  runTasks(all.size(), [&](std::ptrdiff_t i) {
    CompetingRegion& own = std::next(all.begin(), i)->second;
    own.rivals = rivalsOf(own.matches);
  });
  return all;
}

std::vector<Competition::Rival> Competition::rivalsOf(const std::vector<int>& matches) const {
  struct CommonArea {
    double samples = 0;
    double own = 0;  // sums of what is unexplained
    double other = 0;
  };
  const std::size_t stride = matches.size() / rivalry::kSamples + 1;
  std::map<int, CommonArea> common;
  for (std::size_t k = 0; k < matches.size() && exclusive_; k += stride) {
    for (const auto& [rival, nearest] : claims_.rivalsOf(claims_[matches[k]].match)) {
      CommonArea& area = common[rival];
      area = {area.samples + 1, area.own + unexplainedBy(claims_[matches[k]]),
              area.other + unexplainedBy(claims_[nearest])};
    }
  }
  std::vector<Rival> rivals;
  for (const auto& [rival, area] : common) {
    const double own = area.own / area.samples, other = area.other / area.samples;
    if (area.samples * static_cast<double>(stride) > rivalry::kCommonShare * static_cast<double>(matches.size()))
      rivals.push_back({rival, outclasses(other, own), outclasses(own, other)});
  }
  return rivals;
}

Winners Competition::winners() const {
  const CompetingRegions all = competingRegions();
  Winners winners{{}, gridPoints_};
  winners.repetitionEvidence = repetitionEvidence();
  winners.promising = std::any_of(evidences_.begin(), evidences_.end(), [](double nats) { return nats > 0; });
  std::set<int> outclassed;
  int leader = -1;
  for (const auto& [region, own] : all) {
    const auto beats = [&, strength = own.strength](const Rival& rival) {
      return rival.better && all.at(rival.region).strength > duel::kLeastSize * strength;
    };
    if (own.matches[0] >= settled_ && std::any_of(own.rivals.begin(), own.rivals.end(), beats)) {
      outclassed.insert(region);
    } else if (leader < 0 || own.strength > all.at(leader).strength) {
      leader = region;
    }
  }
  std::set<int> losing = outclassed;
  bool conclusive = settled_ > 0;
  for (const auto& [region, own] : all) {
    if (own.matches[0] < settled_ || outclassed.count(region) > 0) continue;
    const bool leads = region == leader, evident = claims_.recordOf(region).evidence >= kConclusiveEvidence;
    double strongest = 0;
    for (const Rival& rival : own.rivals) {
      const CompetingRegion& other = all.at(rival.region);
      if (outclassed.count(rival.region) > 0 || (rival.worse && own.strength > duel::kLeastSize * other.strength))
        continue;
      strongest = std::max(strongest, other.strength);
      // Where a pattern fills the images, the true shift need not be the one that overlaps most.
      const bool large =
          isEstablished(other.matches.size()) || (evident && own.strength < rivalry::kTiedLead * other.strength);
      winners.tied |= leads && large &&
                      (other.contradictionRate() <=
                           rivalry::kContradictionRatio * own.contradictionRate() + rivalry::kContradictionMargin ||
                       !isEnabled("contradiction test"));
    }
    if (leads) winners.rivalShare = std::min(1.0, strongest / own.strength);
    if (leads || own.strength >= rivalry::kClearLead * strongest) {
      conclusive |= evident;
    } else {
      losing.insert(region);
    }
  }
  if (!conclusive) return winners;
  winners.regions = claims_.living(losing);
  if (growth_) winners.gridPointsInView = growth_->gridPointsInView(affineTransformOf(largestRegion(winners.regions)));
  return winners;
}

double Competition::repetitionEvidence() const {
  if (evidences_.size() < kManyRegions) return 0;
  std::vector<double> ranked = evidences_;
  std::sort(ranked.rbegin(), ranked.rend());
  return std::max(0.0, ranked[kManyRegions - 1] - kChanceEvidence);
}

}  // namespace affmatch::detail
