#include "guided_growth.hpp"

#include <utility>

#include "base/parallel.hpp"
#include "geometry/local_affinity.hpp"
#include "propagation/agreement.hpp"

namespace affmatch::detail {
namespace {

constexpr double kMinReach = 24;  // shared pixels from a match to the sites that it predicts
constexpr double kReachInSpacings = 4;
constexpr float kNearShare = 0.5F;        // of the reach; farther sites wait until no nearer one is left
constexpr float kRetryShare = 0.55F;      // a site is tried again from a match this much nearer
constexpr double kWeightSoftening = 0.2;  // of the reach
constexpr double kBaseDoubt = 1.5;        // samples by which a prediction may be off,
constexpr double kDoubtSlope = 0.06;      // and more for each pixel from the nearest match
constexpr int kMinCompany = 5;            // other matches within reach of one that only a model led to
constexpr double kSiteScale = 2;          // samples; the frame of a site that is no feature
constexpr double kSpacingsPerSiteCell = 2;
constexpr std::size_t kSitesPerTask = 4;
constexpr std::size_t kChecksPerTask = 256;
// A growth earns its alignments with matches, so a false seed dies after its nearest sites.
constexpr std::size_t kFreeAttempts = 16;

SharedPixels reachAround(const Match& match, double spacing) {
  return SharedPixels(match.local, std::max(kMinReach, kReachInSpacings * spacing), kMinReach);
}

}  // namespace

GuidedGrowth::GuidedGrowth(ClaimMap& claims, const Verifier& verifier, std::vector<Site> sites)
    : claims_(claims),
      verifier_(verifier),
      sites_(std::move(sites)),
      grid_({extentOf(verifier.task.anchor),
             areaOf(extentOf(verifier.task.anchor)) / square(kSpacingsPerSiteCell * claims.rules().spacing)}),
      states_(sites_.size()) {
  for (const Site& site : sites_) grid_.add(site.frame.centre);
}

GuidedGrowth::Outcome GuidedGrowth::growFrom(int first) {
  ++growth_;
  Outcome outcome;
  waiting_.clear();
  const std::size_t before = attempts_;
  for (int next = first;;) {
    for (; next < claims_.size(); ++next) offerSitesAround(next);
    const std::size_t earned =
        kFreeAttempts + verifier_.traits.attemptsPerMatch * static_cast<std::size_t>(claims_.size() - first);
    const std::vector<int> wave = nextWave(earned - (attempts_ - before));
    if (wave.empty() || !verifier_.task.timer.hasTimeFor(0)) return outcome;
    attempts_ += wave.size();
    std::vector<Attempt> attempts(wave.size());
    parallelFor(wave.size(), kSitesPerTask, [&](std::size_t i) { attempts[i] = attemptFromNeighbours(wave[i]); });
    for (std::size_t i = 0; i < wave.size(); ++i) settle(wave[i], attempts[i], outcome);
  }
}

std::size_t GuidedGrowth::sitesInView(const Affinity& map) const {
  return std::count_if(sites_.begin(), sites_.end(), [&](const Site& site) {
    return verifier_.isInView({site.frame, {map(site.frame.centre)}});
  });
}

void GuidedGrowth::growUnderModel(int region) {
  const Constraint& model = verifier_.task.constraint;
  int surplus = 0;
  for (int i = 0; i < claims_.size(); ++i) surplus += claims_[i].pooled ? 1 : -1;
  const bool faint = surplus > 0;
  std::vector<Attempt> attempts(sites_.size());
  parallelFor(sites_.size(), kSitesPerTask, [&](std::size_t i) {
    const Affinity prediction = linearised(model.matrix, sites_[i].frame.centre);
    if (!isPlausible(prediction.linear)) return;
    const double step = verifier_.usualStep(prediction.linear);
    attempts[i] = attempt(static_cast<int>(i), prediction, region, {model.maxError * step, step, faint, faint});
  });
  Outcome outcome;
  const int first = claims_.size();
  for (std::size_t i = 0; i < sites_.size(); ++i) settle(static_cast<int>(i), attempts[i], outcome);

  // Among thousands of trials a few patches correlate by chance, and they would confirm whatever the model says.
  std::vector<char> alone(claims_.size() - first);
  parallelFor(alone.size(), kChecksPerTask, [&](std::size_t k) {
    const Match& match = claims_[first + static_cast<int>(k)].match;
    const SharedPixels reach = reachAround(match, claims_.rules().spacing);
    const auto hasCompany = [&](double share) {
      int company = -1;  // it finds itself
      claims_.forEachNear({match.a.centre, share * reach.inA}, [&](int other) {
        company += static_cast<int>((reach.fromA * (claims_[other].match.a.centre - match.a.centre)).squaredNorm() < 1);
      });
      return company >= kMinCompany;
    };
    alone[k] = static_cast<char>(!hasCompany(kNearShare / 2) && !hasCompany(1));
  });
  for (std::size_t k = 0; k < alone.size(); ++k) {
    if (alone[k] != 0) claims_.remove(first + static_cast<int>(k));
  }
}

void GuidedGrowth::offerSitesAround(int match) {
  const Match& parent = claims_[match].match;
  const SharedPixels reach = reachAround(parent, claims_.rules().spacing);
  grid_.forEachNear({parent.a.centre, reach.inA}, [&](int site) {
    SiteState& state = states_[site];
    if (state.growth != growth_) state = {growth_, -1, 1, 1 / kRetryShare, false, false, false};
    if (state.settled) return;
    const auto squared =
        static_cast<float>((reach.fromA * (sites_[site].frame.centre - parent.a.centre)).squaredNorm());
    if (squared >= square(state.distance)) return;
    state.distance = std::sqrt(squared);
    state.parent = match;
    if (state.waiting || state.distance > kRetryShare * state.tried) return;
    state.waiting = true;
    waiting_.push_back(site);
  });
}

std::vector<int> GuidedGrowth::nextWave(std::size_t most) {
  auto near =
      std::partition(waiting_.begin(), waiting_.end(), [&](int site) { return states_[site].distance > kNearShare; });
  if (near == waiting_.end()) near = waiting_.begin();
  if (static_cast<std::size_t>(waiting_.end() - near) > most) {
    const auto nearest = waiting_.end() - static_cast<std::ptrdiff_t>(most);
    std::nth_element(near, nearest, waiting_.end(),
                     [&](int p, int q) { return std::tie(states_[p].distance, p) > std::tie(states_[q].distance, q); });
    near = nearest;
  }
  std::vector<int> wave(near, waiting_.end());
  waiting_.erase(near, waiting_.end());
  std::sort(wave.begin(), wave.end());
  for (const int site : wave) {
    SiteState& state = states_[site];
    state.waiting = false;
    state.tried = state.distance > kNearShare ? state.distance : 0;  // from near by, once is enough
  }
  return wave;
}

GuidedGrowth::Attempt GuidedGrowth::attemptFromNeighbours(int site) const {
  const Eigen::Vector2d& point = sites_[site].frame.centre;
  const VerifiedMatch& parent = claims_[states_[site].parent];
  const SharedPixels reach = reachAround(parent.match, claims_.rules().spacing);
  const SharedPixels shared(parent.match.local);
  const int region = claims_.rootOf(parent.match.region);
  AffinityFit fit(point, parent.match.b.centre);
  const Eigen::Vector2d middle = (point + parent.match.a.centre) / 2;
  claims_.forEachNear({middle, 0.75 * reach.inA}, [&](int index) {
    const Match& match = claims_[index].match;
    if (claims_.rootOf(match.region) != region) return;
    const double weight = 1 / square((reach.fromA * (match.a.centre - point)).squaredNorm() + square(kWeightSoftening));
    const Eigen::Matrix2d axes = verifier_.traits.axesLength * claims_[index].step * shared.inA;
    fit.addPoints(match.a.centre, match.b.centre, weight);
    const bool guided = match.kind == MatchKind::Guided;
    fit.addAxes(axes, (guided ? affinityBetween(match.a, match.b).linear : match.local) * axes, weight);
  });
  const Affinity prediction = fit.solve();
  if (!isPlausible(prediction.linear)) return {};
  const double distance = (shared.fromA * (point - parent.match.a.centre)).norm();
  const double usualStep = verifier_.usualStep(prediction.linear);
  const bool sameWitness = parent.match.witness == verifier_.traits.witness;
  return attempt(
      site, prediction, region,
      {kBaseDoubt * usualStep + kDoubtSlope * distance, sameWitness ? parent.step : usualStep, false, parent.pooled});
}

GuidedGrowth::Attempt GuidedGrowth::attempt(int site, const Affinity& prediction, int region,
                                            const Expectation& expected) const {
  const double doubt = expected.doubt;
  const SharedPixels shared(prediction.linear);
  Frame frame = sites_[site].frame;
  if (sites_[site].feature < 0) frame.axes = kSiteScale * verifier_.usualStep(prediction.linear) * shared.inA;
  const Frame predicted = transformed(frame, prediction);
  const Match proposal{frame, predicted, prediction.linear, 0, 0, region, MatchKind::Guided, sites_[site].feature};
  if (!verifier_.isInView(proposal) || !verifier_.task.constraint.admits(proposal, doubt)) return {};
  if (claims_.claimOn(proposal).ground >= ClaimMap::Ground::Taken) return {true, {}};

  Testimony testimony = verifier_.verify(proposal, expected);
  if (!testimony.verified || testimony.verified->match.kind == MatchKind::Detected) return {false, testimony};
  Match& match = testimony.verified->match;
  match.b.axes = match.local * frame.axes;
  const bool strays = (shared.fromB * (match.b.centre - predicted.centre)).norm() > doubt;
  if (strays || frameOverlap(predicted, match.b) < verifier_.task.minOverlap) return {false, {std::nullopt, true}};
  match.local = prediction.linear;  // the aligned affinity lives on in the frames
  match.overlap = shapeOverlap(match);
  return {false, testimony};
}

void GuidedGrowth::settle(int site, const Attempt& attempt, Outcome& outcome) {
  const auto& [verified, contradicts] = attempt.testimony;
  SiteState& state = states_[site];
  state.settled = attempt.needless || verified;
  const bool counts = contradicts && state.distance <= kNearShare;  // from farther off, the prediction may be at fault
  outcome.contradictions += static_cast<int>(counts) - static_cast<int>(std::exchange(state.contradicts, counts));
  if (!verified) return;
  const ClaimMap::Claim claim = claims_.claimOn(verified->match);  // others of the same wave may have come first
  if (claim.ground >= ClaimMap::Ground::Taken) return;
  const int holder = claim.holder < 0 ? -1 : claims_.rootOf(claims_[claim.holder].match.region);
  if (holder >= 0 && holder != claims_.rootOf(verified->match.region)) outcome.touched.push_back(holder);
  claims_.add(*verified);
}

}  // namespace affmatch::detail
