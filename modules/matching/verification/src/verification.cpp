#include "verification/verification.hpp"

#include <utility>

#include "anchored_pair.hpp"
#include "competition.hpp"
#include "depth_edges.hpp"
#include "spatial_outliers.hpp"

namespace affmatch::detail {
namespace {

using Verified = std::vector<VerifiedMatch>;

constexpr double kContestedShare = 0.3;  // of a region's matches; with more, it gives way to the other verifier's

constexpr double kGridPointsNonPlanar = 1.25;  // times the usual number, since the test of the centres will drop some

// An epipolar model of a small object needs all its detail, and the denser grid costs little there.
constexpr double kSmallSceneShare = 0.09;  // of the grid points
constexpr double kGridPointsSmallScene = 3;

/// A competition, and the anchored pair in which it is held.
struct Contest {
  AnchoredPair anchored;
  std::optional<Competition> competition;

  Contest(const Pair& pair, const AnchoredPair::Layout& layout, const Constraint& model)
      : anchored(pair, layout, model) {}

  Winners play(const Pair& pair, const std::vector<Match>& seeds, int round) {
    std::map<int, std::vector<Match>> regions;
    for (const Match& seed : seeds) {
      Match match = anchored.oriented(seed);
      // A round blob leaves its frame's rotation to chance, and a region that starts from it drifts as it grows.
      if (pair.options.model == Model::Translation && !pair.anyShape) match.local.setIdentity();
      if (pair.allows(seed) && anchored.verifier->isInView(match)) regions[match.region].push_back(match);
    }
    competition->enter(regions, round);
    Winners winners = competition->winners();
    winners.matches = anchored.oriented(std::move(winners.matches));
    return winners;
  }
};

/// Joins two verifiers' regions where they agree. Where they do not, the one with more evidence stays.
Verified joined(const Pair& pair, const Verified& first, const Verified& second) {
  if (first.empty() || second.empty()) return first.empty() ? second : first;
  AnchoredPair anchored(pair, AnchoredPair::layoutFor(pair, Witness::Structure, matchesOf(second), false), {});
  std::map<std::tuple<double, bool, int>, Verified> byEvidence;
  for (const Verified* matches : {&first, &second}) {
    for (const VerifiedMatch& one : anchored.oriented(*matches))
      byEvidence[{-one.record.evidence, matches == &second, one.match.region}].push_back(one);
  }
  ClaimMap& claims = anchored.claims;
  for (auto& [key, members] : byEvidence) {
    const int region = claims.openRegion(0, pair.options.competeRegions ? 1 : 0);
    Verified open;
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
    claims.setRecord(region, touched.empty() ? members[0].record : RegionRecord{0, members[0].record.round});
    for (const int other : touched) claims.merge(region, other);
  }
  return anchored.matches();
}

}  // namespace

class Verification::Memory {
 public:
  explicit Memory(const Pair& pair) : pair_(pair) {}

  RegionSet compete(const Seeds& seeds, RegionSet regionSet, int round) {
    // A coarse pass's regions are thin, and serve only if time runs out.
    const RegionSet coarsePass = regionSet.coarse ? std::exchange(regionSet, {}) : RegionSet();
    Winners& winners = seeds.onStructure ? regionSet.structure : regionSet.primary;
    std::vector<Match> all = seeds.matches;
    // What has won on grey values may reach farther on structure.
    for (VerifiedMatch one : seeds.onStructure ? regionSet.primary.matches : Verified()) {
      one.match.region = -1 - one.match.region;
      one.match.score = one.distinctness;
      all.push_back(one.match);
    }
    regionSet.coarse = seeds.growth == Growth::CoarsePass;
    Contest*& current = current_[seeds.onStructure];
    if (winners.matches.empty() || current == nullptr) {
      const AnchoredPair::Layout layout =
          AnchoredPair::layoutFor(pair_, verifierOf(seeds), seeds.matches, regionSet.coarse);
      std::unique_ptr<Contest>& kept = contests_[layout];
      if (!kept) kept = openContest(layout, {}, {});
      current = kept.get();
    }
    winners = current->play(pair_, all, round);
    regionSet.repetitionEvidence =
        std::max(regionSet.primary.repetitionEvidence, regionSet.structure.repetitionEvidence);
    regionSet.matches = joined(pair_, regionSet.primary.matches, regionSet.structure.matches);
    return pair_.deadline.wasCutShort() && coarsePass.matches.size() > regionSet.matches.size() ? coarsePass
                                                                                                : regionSet;
  }

  Verified competeUnderModel(const Seeds& seeds, const Verified& settled, int round) {
    const AnchoredPair::Layout layout = AnchoredPair::layoutFor(pair_, verifierOf(seeds), matchesOf(settled), false);
    return openContest(layout, seeds.model, settled)->play(pair_, seeds.matches, round).matches;
  }

  Verified complete(const Seeds& seeds, const Verified& regions, bool coarse) {
    if (pair_.primaryVerifier() != Witness::Grey || !pair_.options.guidedMatches) return regions;
    const bool onPlane = isPlanar(pair_.options.model);  // whose cover will reach all grid points
    AnchoredPair::Layout layout = AnchoredPair::layoutFor(pair_, Witness::Grey, matchesOf(regions), coarse && onPlane);
    if (!onPlane) layout.gridPoints *= kGridPointsNonPlanar;
    if (isEpipolar(pair_.options.model) &&
        static_cast<double>(regions.size()) < kSmallSceneShare * pair_.budget().gridPoints)
      layout.gridPoints *= kGridPointsSmallScene;
    // The matches so far only mark the image area here: a detected match at the same place says more than a guided one.
    AnchoredPair marks(pair_, layout, seeds.model);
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

    AnchoredPair anchored(pair_, layout, seeds.model);
    anchored.settle(anchored.oriented(std::move(detected)));
    GuidedGrowth(anchored.claims, *anchored.verifier, anchored.withFeatures(gridPointsOf(anchored), seeds.features))
        .growFrom(0);
    return anchored.matches();
  }

  Verified cover(const Seeds& seeds, Witness witness, const Verified& regions) {
    AnchoredPair anchored(pair_, AnchoredPair::layoutFor(pair_, witness, matchesOf(regions), false), seeds.model);
    if (gridPointsOf(anchored).empty()) return regions;
    anchored.settle(regions);
    GuidedGrowth(anchored.claims, *anchored.verifier, anchored.withFeatures(gridPointsOf(anchored), seeds.features))
        .growUnderModel(0);
    return anchored.matches();
  }

  /// Each seed goes before the verifiers that have found regions, and takes the place of any match that is too near.
  Verified adopt(const Seeds& seeds, const RegionSet& regionSet) {
    std::map<int, RegionRecord> records;
    for (const VerifiedMatch& one : regionSet.matches) records.emplace(one.match.region, one.record);
    Verified adopted;
    std::vector<Match> open = seeds.matches;
    for (const Witness witness : {Witness::Grey, Witness::Structure}) {
      if (witness == Witness::Structure && regionSet.structure.matches.empty()) break;
      std::set<int> found;
      for (VerifiedMatch& one : AnchoredPair(pair_, {witness, false, 1}, seeds.model).verifier->verifySeeds(open)) {
        one.record = records[one.match.region];
        found.insert(one.match.given);
        adopted.push_back(one);
      }
      open.erase(std::remove_if(open.begin(), open.end(), [&](const Match& m) { return found.count(m.given) > 0; }),
                 open.end());
    }
    if (pair_.givenOnly()) return adopted;
    AnchoredPair anchored(pair_, {Witness::Grey, false, pair_.budget().gridPoints}, {});
    adopted.insert(adopted.end(), regionSet.matches.begin(), regionSet.matches.end());
    anchored.settle(adopted);
    return anchored.matches();
  }

  Verified checkDepthEdges(const Seeds& seeds, const Verified& matches) const {
    return pair_.primaryVerifier() == Witness::Grey ? checkedAtDepthEdges(pair_, matches, seeds.model) : matches;
  }

  Witness verifierOf(const Seeds& seeds) const {
    return seeds.onStructure ? Witness::Structure : pair_.primaryVerifier();
  }

 private:
  std::unique_ptr<Contest> openContest(const AnchoredPair::Layout& layout, const Constraint& model,
                                       const Verified& settled) {
    auto contest = std::make_unique<Contest>(pair_, layout, model);
    AnchoredPair& anchored = contest->anchored;
    anchored.settle(settled);
    contest->competition.emplace(anchored.claims, *anchored.verifier, gridPointsOf(anchored), pair_.options);
    return contest;
  }

  /// None without guided matches.
  const std::vector<GridPoint>& gridPointsOf(const AnchoredPair& anchored) {
    const auto [entry, isNew] = gridPoints_.try_emplace(anchored.layout);
    if (isNew && (pair_.options.guidedMatches || pair_.givenOnly() || anchored.layout.witness == Witness::Descriptors))
      entry->second = anchored.verifier->findGridPoints(anchored.claims.rules().spacing);
    return entry->second;
  }

  const Pair& pair_;
  std::map<AnchoredPair::Layout, std::vector<GridPoint>> gridPoints_;
  std::map<AnchoredPair::Layout, std::unique_ptr<Contest>> contests_;
  std::map<bool, Contest*> current_;  // that of the winners, by whether it is held on structure
};

Verification::Verification(const Pair& pair) : memory_(std::make_unique<Memory>(pair)) {}

Verification::~Verification() = default;

RegionSet Verification::verify(const Seeds& seeds, RegionSet regionSet, int round) {
  Verified& matches = regionSet.matches;
  if (seeds.growth == Growth::Complete) {
    if (!matches.empty()) matches = memory_->complete(seeds, matches, regionSet.coarse);
  } else if (seeds.growth == Growth::DepthEdges) {
    matches = memory_->checkDepthEdges(seeds, matches);
  } else if (seeds.growth == Growth::MedianTest) {
    matches = withoutSpatialOutliers(matches);
  } else if (seeds.growth == Growth::Adopt) {
    matches = memory_->adopt(seeds, regionSet);
  } else if (seeds.growth == Growth::Cover) {
    regionSet.beforeCover = matches.size();
    if (!matches.empty()) matches = memory_->cover(seeds, memory_->verifierOf(seeds), matches);
    if (!matches.empty() && !regionSet.structure.matches.empty())
      matches = memory_->cover(seeds, Witness::Structure, matches);
  } else if (!seeds.matches.empty()) {
    if (seeds.model.kind == Model::None) return memory_->compete(seeds, std::move(regionSet), round);
    matches = memory_->competeUnderModel(seeds, matches, round);
  }
  return regionSet;
}

}  // namespace affmatch::detail
