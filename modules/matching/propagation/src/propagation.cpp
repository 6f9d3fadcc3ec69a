// Match propagation after Ok, Marlet and Audibert (ACCV 2012). docs/method.md says where we depart from it.
#include "propagation/propagation.hpp"

#include <stdexcept>

#include "geometry/local_affinity.hpp"
#include "neighbourhoods.hpp"
#include "propagation/agreement.hpp"
#include "threads/parallel.hpp"

namespace affmatch::detail {
namespace {

using Nearby = Neighbourhoods::Neighbour;

constexpr float kSeedSlack = 0.4F;     // of a neighbour's distance: how far a seed's own frames may mispredict it
constexpr float kGrowthSlack = 0.25F;  // the same for a fitted affine transform
constexpr double kPositionError = 2;   // shared pixels, of a small feature
constexpr double kScaleError = 0.5;    // of a feature's scale
constexpr double kSamePlace = 2;       // shared pixels; a second match this near is no further evidence
constexpr double kAxesWeight = 1;      // a frame counts as points one detection scale from its centre
constexpr std::size_t kNearestMembers = 10;
constexpr double kWeightSoftening = 0.25;  // of the neighbourhood's radius
constexpr std::size_t kSeedPartners = 6;   // the most trusted neighbours, of which each two are tried with the seed
constexpr std::size_t kMinMembers = 4;     // a consistent quadruple
constexpr double kSeedsPerFeature = 0.3;
constexpr std::size_t kMinSeeds = 1500;
constexpr std::size_t kMaxLoners = 300;  // failed seeds that are passed on by themselves
constexpr float kMaxLonerDistrust = 0.97F;

constexpr std::size_t kSearchesPerTask = 8;
constexpr std::size_t kMaxSeedsAhead = 256;  // that are prepared in parallel, though an earlier one may yet take them

/// The free neighbours that a seed may start with, and the affine transform that most of them agree on.
struct Start {
  std::vector<int> partners;
  std::optional<Affinity> transform = std::nullopt;
};

struct Member {
  int candidate;
  Eigen::Matrix2d local;
  double overlap;
};

class Propagation {
 public:
  Propagation(const std::vector<Frame>& a, const std::vector<Frame>& b, const std::vector<Candidate>& candidates,
              double minOverlap)
      : a_(a),
        b_(b),
        candidates_(candidates),
        minOverlap_(minOverlap),
        neighbourhoods_(a, b, candidates),
        owners_(candidates.size(), kFree),
        isMember_(candidates.size()),
        usersA_(a.size(), kFree),
        usersB_(b.size(), kFree) {}

  /// It changes nothing, so many seeds can be prepared at once.
  Start prepare(int seed) const {
    const Eigen::Matrix2d own = affinityBetween(inA(seed), inB(seed)).linear;
    if (owners_[seed] != kFree || !isPlausible(own)) return {};
    const SharedPixels ownPixels(own);
    std::vector<int> partners;
    for (const Nearby& n : neighbourhoods_.find(candidates_[seed], own, kSeedSlack)) {
      if (owners_[n.candidate] == kFree && !samePlace(seed, n.candidate, ownPixels) &&
          orientationsAgree(n.candidate, own))
        partners.push_back(n.candidate);
    }
    std::sort(partners.begin(), partners.end());
    return {partners, bestTransform(seed, partners)};
  }

  /// The region that grows from a candidate; empty if it is taken or stays too small.
  std::vector<Member> grow(int seed, const Start& prepared) {
    members_.clear();
    claimed_.clear();
    if (owners_[seed] != kFree) return {};
    current_ = seed;
    start(seed, prepared);
    for (std::size_t first = 0; first < members_.size();) {
      std::vector<std::vector<Nearby>> near(members_.size() - first);
      parallelFor(near.size(), kSearchesPerTask, [&](std::size_t i) {
        near[i] =
            neighbourhoods_.find(candidates_[members_[first + i].candidate], members_[first + i].local, kGrowthSlack);
      });
      for (const std::vector<Nearby>& around : near) extend(first++, around);
    }
    if (members_.size() >= kMinMembers) return members_;
    for (const int candidate : claimed_) {
      owners_[candidate] = kFree;
      isMember_[candidate] = false;
    }
    return {};
  }

  /// A free candidate as a region by itself, with the affine transform of its own frames.
  std::vector<Member> alone(int seed) const {
    const Eigen::Matrix2d own = affinityBetween(inA(seed), inB(seed)).linear;
    if (owners_[seed] != kFree || !isPlausible(own)) return {};
    return {{seed, own, 1}};
  }

 private:
  static constexpr int kFree = -1;

  const Frame& inA(int candidate) const { return a_[candidates_[candidate].a]; }
  const Frame& inB(int candidate) const { return b_[candidates_[candidate].b]; }

  void addTo(AffinityFit& fit, int candidate, double weight) const {
    fit.addPoints(inA(candidate).centre, inB(candidate).centre, weight);
    fit.addAxes(inA(candidate).axes, inB(candidate).axes, kAxesWeight * weight);
  }

  bool orientationsAgree(int candidate, const Eigen::Matrix2d& linear) const {
    return detail::orientationsAgree(inA(candidate), inB(candidate), linear);
  }

  bool landsNear(int candidate, const Affinity& affinity, const SharedPixels& shared) const {
    const double scale = std::sqrt(std::abs((shared.fromB * inB(candidate).axes).determinant()));
    const Eigen::Vector2d miss = shared.fromB * (inB(candidate).centre - affinity(inA(candidate).centre));
    return miss.squaredNorm() < square(kPositionError + kScaleError * scale);
  }

  bool samePlace(int first, int second, const SharedPixels& shared) const {
    return (shared.fromA * (inA(first).centre - inA(second).centre)).squaredNorm() < square(kSamePlace) ||
           (shared.fromB * (inB(first).centre - inB(second).centre)).squaredNorm() < square(kSamePlace);
  }

  /// The affine transform through the seed and two neighbours that the most others agree with.
  std::optional<Affinity> bestTransform(int seed, const std::vector<int>& near) const {
    if (near.size() + 1 < kMinMembers) return std::nullopt;
    std::optional<Affinity> best;
    std::ptrdiff_t mostAgreeing = static_cast<std::ptrdiff_t>(kMinMembers) - 2;
    const std::size_t partners = std::min(kSeedPartners, near.size());
    for (std::size_t i = 0; i < partners; ++i) {
      for (std::size_t j = i + 1; j < partners; ++j) {
        AffinityFit fit(inA(seed).centre, inB(seed).centre);
        for (const int corner : {seed, near[i], near[j]}) addTo(fit, corner, 1);
        const Affinity affinity = fit.solve();
        if (!isPlausible(affinity.linear)) continue;
        const SharedPixels shared(affinity.linear);
        const auto agreeing =
            std::count_if(near.begin(), near.end(), [&](int c) { return landsNear(c, affinity, shared); });
        if (agreeing > mostAgreeing) std::tie(best, mostAgreeing) = std::pair(affinity, agreeing);
      }
    }
    return best;
  }

  void start(int seed, const Start& prepared) {
    trial_.clear();
    std::copy_if(prepared.partners.begin(), prepared.partners.end(), std::back_inserter(trial_),
                 [&](int c) { return owners_[c] == kFree; });
    const std::optional<Affinity> best =
        trial_.size() == prepared.partners.size() ? prepared.transform : bestTransform(seed, trial_);
    if (!best) return;
    trial_.insert(trial_.begin(), seed);
    nearMembers_.clear();
    admit(*best);
    if (members_.size() < kMinMembers) members_.clear();
  }

  /// Fits the affine transform around a member to the members nearest to it, and admits the neighbours that agree.
  void extend(std::size_t member, const std::vector<Nearby>& near) {
    const int centre = members_[member].candidate;

    nearMembers_.clear();
    trial_.clear();
    for (const Nearby& n : near) {
      if (owners_[n.candidate] == kFree) trial_.push_back(n.candidate);
      if (owners_[n.candidate] == current_ && isMember_[n.candidate]) nearMembers_.push_back(n);
    }
    const auto last =
        nearMembers_.begin() + static_cast<std::ptrdiff_t>(std::min(kNearestMembers, nearMembers_.size()));
    std::nth_element(nearMembers_.begin(), last, nearMembers_.end(), [](const Nearby& p, const Nearby& q) {
      return std::tie(p.distance, p.candidate) < std::tie(q.distance, q.candidate);
    });
    AffinityFit fit(inA(centre).centre, inB(centre).centre);
    for (auto n = nearMembers_.begin(); n != last; ++n)
      addTo(fit, n->candidate, 1 / (square(n->distance) + square(kWeightSoftening)));
    const Affinity affinity = fit.solve();
    if (!isPlausible(affinity.linear)) return;
    members_[member].local = affinity.linear;
    std::sort(trial_.begin(), trial_.end());
    admit(affinity);
  }

  /// Adds the trial candidates whose centre, orientation and ellipse the affine transform carries onto their partner's.
  void admit(const Affinity& affinity) {
    const SharedPixels shared(affinity.linear);
    const auto disagrees = [&](int c) {
      return !landsNear(c, affinity, shared) || !orientationsAgree(c, affinity.linear);
    };
    trial_.erase(std::remove_if(trial_.begin(), trial_.end(), disagrees), trial_.end());
    carried_.clear();
    partners_.clear();
    for (const int candidate : trial_) {
      carried_.push_back(Ellipse::fromFrame(transformed(inA(candidate), affinity), kRegionMagnification));
      partners_.push_back(Ellipse::fromFrame(inB(candidate), kRegionMagnification));
    }
    if (trial_.empty()) return;
    const std::vector<double> overlaps = overlapRatios(carried_, partners_);
    for (std::size_t i = 0; i < trial_.size(); ++i) {
      if (overlaps[i] < minOverlap_) continue;
      const int candidate = trial_[i];
      owners_[candidate] = current_;
      claimed_.push_back(candidate);
      const auto repeats = [&](const Nearby& n) { return samePlace(candidate, n.candidate, shared); };
      int& userA = usersA_[candidates_[candidate].a];
      int& userB = usersB_[candidates_[candidate].b];
      if (userA == current_ || userB == current_ || std::any_of(nearMembers_.begin(), nearMembers_.end(), repeats))
        continue;
      userA = userB = current_;
      isMember_[candidate] = true;
      members_.push_back({candidate, affinity.linear, overlaps[i]});
      nearMembers_.push_back({candidate, 0});
    }
  }

  const std::vector<Frame>& a_;
  const std::vector<Frame>& b_;
  const std::vector<Candidate>& candidates_;
  double minOverlap_;
  Neighbourhoods neighbourhoods_;
  std::vector<int> owners_;     // the seed of the region that has claimed each candidate
  std::vector<bool> isMember_;  // false for one that only repeats a member
  std::vector<int> usersA_;     // the seed of the last region to use each feature, which it may do once
  std::vector<int> usersB_;

  int current_ = kFree;
  std::vector<Member> members_;
  std::vector<int> claimed_;
  // Scratch space, kept to spare allocations.

  std::vector<Nearby> nearMembers_;
  std::vector<int> trial_;
  std::vector<Ellipse> carried_;
  std::vector<Ellipse> partners_;
};

double distinctness(const Candidate& candidate) { return std::clamp(1.0 - candidate.distrust, 0.0, 1.0); }

std::vector<Candidate> checkedAndRanked(std::vector<Candidate> candidates, const std::vector<Frame>& a,
                                        const std::vector<Frame>& b) {
  for (const Candidate& c : candidates) {
    if (static_cast<std::size_t>(c.a) >= a.size() || static_cast<std::size_t>(c.b) >= b.size() ||
        std::isnan(c.distrust)) {
      throw std::invalid_argument("a candidate names a feature that does not exist, or its distrust is not a number");
    }
  }
  const auto moreTrusted = [](const Candidate& p, const Candidate& q) { return p.distrust < q.distrust; };
  if (!std::is_sorted(candidates.begin(), candidates.end(), moreTrusted)) {
    std::stable_sort(candidates.begin(), candidates.end(), moreTrusted);
  }
  return candidates;
}

}  // namespace

std::vector<Match> propagate(const std::vector<Frame>& a, const std::vector<Frame>& b,
                             const std::vector<Candidate>& candidates, double minOverlap) {
  const std::vector<Candidate> ranked = checkedAndRanked(candidates, a, b);
  if (ranked.empty()) return {};

  struct Grown {
    std::vector<Member> members;
    double trust = 0;
  };
  std::vector<Grown> regions;
  Propagation propagation(a, b, ranked, minOverlap);
  const auto features = static_cast<double>(std::max(a.size(), b.size()));
  const std::size_t seeds =
      std::min(ranked.size(), std::max(kMinSeeds, static_cast<std::size_t>(kSeedsPerFeature * features)));
  std::size_t loners = 0;
  std::vector<Start> starts;
  for (std::size_t seed = 0; seed < seeds; ++seed) {
    if (seed == starts.size()) {
      starts.resize(std::min(seeds, seed + std::min(seed + 1, kMaxSeedsAhead)));
      parallelFor(starts.size() - seed, kSearchesPerTask,
                  [&](std::size_t i) { starts[seed + i] = propagation.prepare(static_cast<int>(seed + i)); });
    }
    Grown region{propagation.grow(static_cast<int>(seed), starts[seed])};
    // In an extreme view a true match may have no true neighbour. Alignment can still tell, so pass the best on.
    if (region.members.empty() && loners < kMaxLoners && ranked[seed].distrust < kMaxLonerDistrust) {
      region.members = propagation.alone(static_cast<int>(seed));
      loners += region.members.size();
    }
    for (const Member& member : region.members) region.trust += trustOf(distinctness(ranked[member.candidate]));
    if (!region.members.empty()) regions.push_back(std::move(region));
  }
  std::stable_sort(regions.begin(), regions.end(), [](const Grown& p, const Grown& q) { return p.trust > q.trust; });

  std::vector<Match> matches;
  for (std::size_t region = 0; region < regions.size(); ++region) {
    for (const Member& member : regions[region].members) {
      const Candidate& c = ranked[member.candidate];
      matches.push_back({a[c.a], b[c.b], member.local, member.overlap, distinctness(c), static_cast<int>(region),
                         MatchKind::Detected, c.a, c.b});
    }
  }
  return matches;
}

}  // namespace affmatch::detail
