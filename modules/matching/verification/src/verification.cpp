#include "verification/verification.hpp"

#include <utility>

#include "arena.hpp"
#include "centres.hpp"
#include "competition.hpp"

namespace affmatch::detail {
namespace {

using Verified = std::vector<VerifiedMatch>;

constexpr double kContestedShare = 0.3;  // of a region's matches; with more, it gives way to the other witness's

constexpr double kSitesInDepth = 1.25;  // times the usual number, since the test of the centres will drop some

/// A competition, and the arena in which it is held.
struct Contest {
  Arena arena;
  std::optional<Competition> competition;

  Contest(const Pair& pair, const Arena::Layout& layout, const Constraint& model) : arena(pair, layout, model) {}

  Winners play(const Pair& pair, const std::vector<Match>& seeds, int round) {
    std::map<int, std::vector<Match>> regions;
    for (const Match& seed : seeds) {
      const Match match = arena.oriented(seed);
      if (pair.allows(seed) && arena.verifier->isInView(match)) regions[match.region].push_back(match);
    }
    competition->enter(regions, round);
    Winners winners = competition->winners();
    winners.matches = arena.oriented(std::move(winners.matches));
    return winners;
  }
};

/// Joins two witnesses' regions where they agree. Where they do not, the one with more evidence stays.
Verified joined(const Pair& pair, const Verified& first, const Verified& second) {
  if (first.empty() || second.empty()) return first.empty() ? second : first;
  Arena arena(pair, Arena::layoutFor(pair, Witness::Structure, matchesOf(second), false), {});
  std::map<std::tuple<double, bool, int>, Verified> byEvidence;
  for (const Verified* matches : {&first, &second}) {
    for (const VerifiedMatch& one : arena.oriented(*matches))
      byEvidence[{-one.record.evidence, matches == &second, one.match.region}].push_back(one);
  }
  ClaimMap& claims = arena.claims;
  for (auto& [key, members] : byEvidence) {
    const int region = claims.openRegion(0, pair.options.competeRegions ? 1 : 0);
    Verified open;
    std::set<int> touched;
    double contested = 0;
    for (VerifiedMatch& one : members) {
      one.match.region = region;
      const auto [ground, holder] = claims.claimOn(one.match);
      contested += ground == ClaimMap::Ground::Contested ? 1 : 0;
      if (ground == ClaimMap::Ground::Shared) touched.insert(claims[holder].match.region);
      if (ground < ClaimMap::Ground::Taken) open.push_back(one);
    }
    if (contested > kContestedShare * static_cast<double>(members.size())) continue;
    for (const VerifiedMatch& one : open) claims.add(one);
    // Two witnesses to one surface are not twice the evidence.
    claims.setRecord(region, touched.empty() ? members[0].record : RegionRecord{0, 0, 0, members[0].record.round});
    for (const int other : touched) claims.merge(region, other);
  }
  return arena.matches();
}

}  // namespace

class Verification::Memory {
 public:
  explicit Memory(const Pair& pair) : pair_(pair) {}

  Findings compete(const Seeds& seeds, Findings findings, int round) {
    // A glance's regions are thin, and serve only if time runs out.
    const Findings glance = findings.glanced ? std::exchange(findings, {}) : Findings();
    if (seeds.onStructure) appendRegions(seeds.matches, findings.structureSeeds);
    Winners& winners = seeds.onStructure ? findings.structure : findings.first;
    std::vector<Match> all = seeds.matches;
    // What has won on grey values may reach farther on structure.
    for (VerifiedMatch one : seeds.onStructure ? findings.first.matches : Verified()) {
      one.match.region = -1 - one.match.region;
      one.match.score = one.distinctness;
      all.push_back(one.match);
    }
    findings.glanced = seeds.growth == Growth::Glance;
    Contest*& current = current_[seeds.onStructure];
    if (winners.matches.empty() || current == nullptr) {
      const Arena::Layout layout = Arena::layoutFor(pair_, witnessOf(seeds), seeds.matches, findings.glanced);
      std::unique_ptr<Contest>& kept = contests_[layout];
      if (!kept) kept = openContest(layout, {}, {});
      current = kept.get();
    }
    winners = current->play(pair_, all, round);
    findings.lookAlikeEvidence = std::max(findings.first.lookAlikeEvidence, findings.structure.lookAlikeEvidence);
    findings.matches = joined(pair_, findings.first.matches, findings.structure.matches);
    return pair_.timer.wasCutShort() && glance.matches.size() > findings.matches.size() ? glance : findings;
  }

  Verified competeUnderModel(const Seeds& seeds, const Verified& settled, int round) {
    const Arena::Layout layout = Arena::layoutFor(pair_, witnessOf(seeds), matchesOf(settled), false);
    return openContest(layout, seeds.model, settled)->play(pair_, seeds.matches, round).matches;
  }

  Verified complete(const Seeds& seeds, const Verified& regions, bool glanced) {
    if (pair_.firstWitness() != Witness::Grey || !pair_.options.guidedMatches) return regions;
    const bool onPlane = isPlane(pair_.options.model);  // whose cover will reach all sites
    Arena::Layout layout = Arena::layoutFor(pair_, Witness::Grey, matchesOf(regions), glanced && onPlane);
    if (!onPlane) layout.sites *= kSitesInDepth;
    // The matches so far only mark the ground here: a detected match at the same place says more than a guided one.
    Arena marks(pair_, layout, seeds.model);
    marks.settle(regions);
    std::vector<Match> agreeing;
    for (const Match& match : seeds.matches) {
      Match proposal = marks.oriented(match);
      proposal.region = marks.claims.agreeingRegion(proposal);
      if (proposal.region >= 0) agreeing.push_back(proposal);
    }
    Verified detected = marks.verifier->verifySeeds(agreeing);
    for (VerifiedMatch& verified : detected) verified.record = marks.claims.recordOf(verified.match.region);
    const Verified marked = marks.claims.living();
    detected.insert(detected.end(), marked.begin(), marked.end());

    Arena arena(pair_, layout, seeds.model);
    arena.settle(arena.oriented(std::move(detected)));
    GuidedGrowth(arena.claims, *arena.verifier, arena.withFeatures(sitesOf(arena), seeds.features)).growFrom(0);
    return arena.matches();
  }

  Verified cover(const Seeds& seeds, Witness witness, const Verified& regions) {
    Arena arena(pair_, Arena::layoutFor(pair_, witness, matchesOf(regions), false), seeds.model);
    if (sitesOf(arena).empty()) return regions;
    arena.settle(regions);
    GuidedGrowth(arena.claims, *arena.verifier, arena.withFeatures(sitesOf(arena), seeds.features)).growUnderModel(0);
    return arena.matches();
  }

  /// Each seed goes before the witnesses that have found regions, and takes the place of any match that is too near.
  Verified adopt(const Seeds& seeds, const Findings& findings) {
    std::map<int, RegionRecord> records;
    for (const VerifiedMatch& one : findings.matches) records.emplace(one.match.region, one.record);
    Verified adopted;
    std::vector<Match> open = seeds.matches;
    for (const Witness witness : {Witness::Grey, Witness::Structure}) {
      if (witness == Witness::Structure && findings.structure.matches.empty()) break;
      std::set<int> found;
      for (VerifiedMatch& one : Arena(pair_, {witness, false, 1}, seeds.model).verifier->verifySeeds(open)) {
        one.record = records[one.match.region];
        found.insert(one.match.given);
        adopted.push_back(one);
      }
      open.erase(std::remove_if(open.begin(), open.end(), [&](const Match& m) { return found.count(m.given) > 0; }),
                 open.end());
    }
    if (pair_.givenOnly()) return adopted;
    Arena arena(pair_, {Witness::Grey, false, pair_.budget().sites}, {});
    adopted.insert(adopted.end(), findings.matches.begin(), findings.matches.end());
    arena.settle(adopted);
    return arena.matches();
  }

  Verified centre(const Seeds& seeds, const Verified& matches) const {
    return pair_.firstWitness() == Witness::Grey ? heldByTheirCentres(pair_, matches, seeds.model) : matches;
  }

  Witness witnessOf(const Seeds& seeds) const { return seeds.onStructure ? Witness::Structure : pair_.firstWitness(); }

 private:
  std::unique_ptr<Contest> openContest(const Arena::Layout& layout, const Constraint& model, const Verified& settled) {
    auto contest = std::make_unique<Contest>(pair_, layout, model);
    Arena& arena = contest->arena;
    arena.settle(settled);
    contest->competition.emplace(arena.claims, *arena.verifier, sitesOf(arena), pair_.options);
    return contest;
  }

  /// None without guided matches.
  const std::vector<Site>& sitesOf(const Arena& arena) {
    const auto [entry, isNew] = sites_.try_emplace(arena.layout);
    if (isNew && (pair_.options.guidedMatches || pair_.givenOnly() || arena.layout.witness == Witness::Descriptors))
      entry->second = arena.verifier->findSites(arena.claims.rules().spacing);
    return entry->second;
  }

  const Pair& pair_;
  std::map<Arena::Layout, std::vector<Site>> sites_;
  std::map<Arena::Layout, std::unique_ptr<Contest>> contests_;
  std::map<bool, Contest*> current_;  // that of the winners, by whether it is held on structure
};

Verification::Verification(const Pair& pair) : memory_(std::make_unique<Memory>(pair)) {}

Verification::~Verification() = default;

Findings Verification::verify(const Seeds& seeds, Findings findings, int round) {
  Verified& matches = findings.matches;
  if (seeds.growth == Growth::Complete) {
    if (!matches.empty()) matches = memory_->complete(seeds, matches, findings.glanced);
  } else if (seeds.growth == Growth::Centre) {
    matches = memory_->centre(seeds, matches);
  } else if (seeds.growth == Growth::Adopt) {
    matches = memory_->adopt(seeds, findings);
  } else if (seeds.growth == Growth::Cover) {
    findings.beforeCover = matches.size();
    if (!matches.empty()) matches = memory_->cover(seeds, memory_->witnessOf(seeds), matches);
    if (!matches.empty() && !findings.structure.matches.empty())
      matches = memory_->cover(seeds, Witness::Structure, matches);
  } else if (!seeds.matches.empty()) {
    if (seeds.model.kind == Model::None) return memory_->compete(seeds, std::move(findings), round);
    matches = memory_->competeUnderModel(seeds, matches, round);
  }
  return findings;
}

}  // namespace affmatch::detail
