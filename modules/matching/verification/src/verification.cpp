#include "verification/verification.hpp"

#include <utility>

#include "anchored_pair.hpp"
#include "competition.hpp"
#include "threads/parallel.hpp"

namespace affmatch::detail {
namespace {

constexpr double kContestedShare = 0.3;  // of a region's matches; with more, it gives way to the other verifier's

constexpr double kGridPointsNonPlanar = 1.25;  // times the usual number, since the depth-edge test will drop some

// An epipolar model of a small object needs all its detail, and the denser grid costs little there.
constexpr double kSmallSceneShare = 0.09;  // of the grid points
constexpr double kGridPointsSmallScene = 3;

/// A competition, and the anchored pair in which it is held.
struct Contest {
  AnchoredPair anchored;
  std::optional<Competition> competition;

  Contest(const Pair& pair, const AnchoredPair::Layout& layout, const Constraint& model)
      : anchored(pair, layout, model) {}

  Winners enter(const Pair& pair, const std::vector<Match>& seeds, int round) {
    std::map<int, std::vector<Match>> regions;
    for (const Match& seed : seeds) {
      Match match = anchored.oriented(seed);
      // A round blob leaves its frame's rotation to chance, and a region that starts from it drifts as it grows.
      if (pair.options.model == Model::Translation && !pair.anyShape) match.local.setIdentity();
      if (pair.allows(seed) && anchored.verifier->isInView(match)) regions[match.region].push_back(match);
    }
    competition->enter(regions, round);
    Winners winners = competition->winners();
    winners.regions = anchored.oriented(std::move(winners.regions));
    return winners;
  }
};

/// Joins two verifiers' regions where they agree. Where they do not, the one with more evidence stays.
Regions joined(const Pair& pair, const Regions& first, const Regions& second) {
  if (first.empty() || second.empty()) return first.empty() ? second : first;
  AnchoredPair anchored(pair, AnchoredPair::layoutFor(pair, Witness::Structure, matchesOf(second[0]), false), {});
  Regions byEvidence = first;
  byEvidence.insert(byEvidence.end(), second.begin(), second.end());
  byEvidence = anchored.oriented(std::move(byEvidence));
  std::stable_sort(byEvidence.begin(), byEvidence.end(), [](const VerifiedRegion& p, const VerifiedRegion& q) {
    return p.record.evidence > q.record.evidence;
  });
  ClaimMap& claims = anchored.claims;
  for (auto& [members, record] : byEvidence) {
    const int region = claims.openRegion(0, pair.options.competeRegions ? 1 : 0);
    std::vector<VerifiedMatch> open;
    std::set<int> touched;
    double contested = 0;
    for (VerifiedMatch& one : members) {
      one.match.region = region;
      const auto [occupancy, holder] = claims.claimOn(one.match);
      contested += occupancy == ClaimMap::Occupancy::Contested ? 1 : 0;
      if (occupancy == ClaimMap::Occupancy::Shared) touched.insert(claims[holder].match.region);
      if (occupancy < ClaimMap::Occupancy::Taken) open.push_back(one);
    }
    if (contested > kContestedShare * static_cast<double>(members.size())) continue;
    for (const VerifiedMatch& one : open) claims.add(one);
    // Two verifiers to one surface are not twice the evidence.
    claims.setRecord(region, touched.empty() ? record : RegionRecord{0, record.round});
    for (const int other : touched) claims.merge(region, other);
  }
  return anchored.regions();
}

}  // namespace

struct Verification::Memory {
  std::unique_ptr<Contest> openContest(const AnchoredPair::Layout& layout, const Constraint& model,
                                       const Regions& settled) {
    auto contest = std::make_unique<Contest>(pair, layout, model);
    AnchoredPair& anchored = contest->anchored;
    anchored.settle(settled);
    contest->competition.emplace(anchored.claims, *anchored.verifier, gridPointsOf(anchored), pair.options, deadline);
    return contest;
  }

  /// None without guided matches.
  const std::vector<GridPoint>& gridPointsOf(const AnchoredPair& anchored) {
    const auto [entry, isNew] = gridPoints.try_emplace(anchored.layout);
    if (isNew && (pair.options.guidedMatches || pair.givenOnly() || anchored.layout.witness == Witness::Descriptors))
      entry->second = anchored.verifier->findGridPoints(anchored.claims.rules().spacing);
    return entry->second;
  }

  const Pair& pair;
  Deadline& deadline;
  std::map<AnchoredPair::Layout, std::vector<GridPoint>> gridPoints = {};
  std::map<AnchoredPair::Layout, std::unique_ptr<Contest>> contests = {};
  std::map<bool, Contest*> current = {};  // that of the winners, by whether it is held on structure
};

Verification::Verification(const Pair& pair, Deadline& deadline)
    : pair_(pair), memory_(std::make_unique<Memory>(Memory{pair, deadline})) {}

Verification::~Verification() = default;

RegionSet Verification::compete(const Seeds& seeds, RegionSet regionSet, int round) {
  if (seeds.matches.empty()) return regionSet;
  // A coarse pass's regions are thin, and serve only if time runs out.
  RegionSet coarsePass = regionSet.coarse ? std::exchange(regionSet, {}) : RegionSet();
  Winners& winners = seeds.onStructure ? regionSet.structure : regionSet.primary;
  std::vector<Match> all = seeds.matches;
  // What has won on grey values may reach farther on structure.
  for (VerifiedMatch one : flattened(seeds.onStructure ? regionSet.primary.regions : Regions())) {
    one.match.region = -1 - one.match.region;
    one.match.score = one.distinctness;
    all.push_back(one.match);
  }
  regionSet.coarse = seeds.coarse;
  Contest*& current = memory_->current[seeds.onStructure];
  if (winners.regions.empty() || current == nullptr) {
    const AnchoredPair::Layout layout = AnchoredPair::layoutFor(
        pair_, seeds.onStructure ? Witness::Structure : pair_.primaryVerifier(), seeds.matches, regionSet.coarse);
    std::unique_ptr<Contest>& kept = memory_->contests[layout];
    if (!kept) kept = memory_->openContest(layout, {}, {});
    current = kept.get();
  }
  winners = current->enter(pair_, all, round);
  regionSet.repetitionEvidence = std::max(regionSet.primary.repetitionEvidence, regionSet.structure.repetitionEvidence);
  regionSet.regions = joined(pair_, regionSet.primary.regions, regionSet.structure.regions);
  if (memory_->deadline.wasCutShort() && matchCount(coarsePass.regions) > matchCount(regionSet.regions))
    return coarsePass;
  return regionSet;
}

Regions Verification::competeUnderModel(const std::vector<Match>& seeds, const Constraint& model,
                                        const Regions& settled, int round) {
  if (seeds.empty()) return settled;
  const AnchoredPair::Layout layout =
      AnchoredPair::layoutFor(pair_, pair_.primaryVerifier(), matchesOf(settled[0]), false);
  return memory_->openContest(layout, model, settled)->enter(pair_, seeds, round).regions;
}

Regions Verification::growRegions(const std::vector<Match>& seeds, const Constraint& model, const RegionSet& regionSet,
                                  const std::array<Features, 2>& features) {
  const Regions& regions = regionSet.regions;
  const bool onPlane = isPlanar(pair_.options.model);  // whose guided matching will reach all grid points
  AnchoredPair::Layout layout =
      AnchoredPair::layoutFor(pair_, Witness::Grey, matchesOf(regions[0]), regionSet.coarse && onPlane);
  if (!onPlane) layout.gridPoints *= kGridPointsNonPlanar;
  if (isEpipolar(pair_.options.model) &&
      static_cast<double>(matchCount(regions)) < kSmallSceneShare * pair_.budget().gridPoints)
    layout.gridPoints *= kGridPointsSmallScene;
  // The matches so far only mark the image area here: a detected match at the same place says more than a guided one.
  AnchoredPair marks(pair_, layout, model);
  parallelInvoke([&] { marks.settle(regions); }, [&] { memory_->gridPointsOf(marks); });
  std::vector<Match> agreeing;
  for (const Match& match : seeds) {
    Match proposal = marks.oriented(match);
    proposal.region = marks.claims.agreeingRegion(proposal);
    if (proposal.region >= 0) agreeing.push_back(proposal);
  }
  std::vector<VerifiedMatch> detected = marks.verifier->verifySeeds(agreeing);
  for (VerifiedMatch& one : detected) one.match = marks.oriented(one.match);

  AnchoredPair anchored(pair_, layout, model);
  std::vector<GridPoint> gridPoints;
  parallelInvoke([&] { anchored.settle(regions, detected); },
                 [&] { gridPoints = anchored.withFeatures(memory_->gridPointsOf(anchored), features); });
  GuidedGrowth(anchored.claims, *anchored.verifier, std::move(gridPoints)).growFrom(0, memory_->deadline);
  return anchored.regions();
}

Regions Verification::matchUnderModel(const Constraint& model, const RegionSet& regionSet,
                                      const std::array<Features, 2>& features) {
  Regions regions = regionSet.regions;
  for (const Witness witness : {pair_.primaryVerifier(), Witness::Structure}) {
    if (regions.empty() || (witness == Witness::Structure && regionSet.structure.regions.empty())) break;
    AnchoredPair anchored(pair_, AnchoredPair::layoutFor(pair_, witness, matchesOf(regions[0]), false), model);
    const std::vector<GridPoint>& gridPoints = memory_->gridPointsOf(anchored);
    if (gridPoints.empty()) continue;
    anchored.settle(regions);
    GuidedGrowth(anchored.claims, *anchored.verifier, anchored.withFeatures(gridPoints, features)).growUnderModel(0);
    regions = anchored.regions();
  }
  return regions;
}

Regions Verification::adopt(std::vector<Match> seeds, const Constraint& model, const RegionSet& regionSet) const {
  std::vector<VerifiedMatch> adopted;
  for (const Witness witness : {Witness::Grey, Witness::Structure}) {
    if (witness == Witness::Structure && regionSet.structure.regions.empty()) break;
    std::set<int> found;
    for (const VerifiedMatch& one : AnchoredPair(pair_, {witness, false, 1}, model).verifier->verifySeeds(seeds)) {
      found.insert(one.match.given);
      adopted.push_back(one);
    }
    seeds.erase(std::remove_if(seeds.begin(), seeds.end(), [&](const Match& m) { return found.count(m.given) > 0; }),
                seeds.end());
  }
  if (pair_.givenOnly()) return grouped(adopted, regionSet.regions);
  AnchoredPair anchored(pair_, {Witness::Grey, false, pair_.budget().gridPoints}, {});
  anchored.settle(regionSet.regions, adopted);
  return anchored.regions();
}

}  // namespace affmatch::detail
