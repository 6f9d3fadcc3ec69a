#include "guided_growth.hpp"

#include <utility>

#include "matching/local_predictor.hpp"
#include "propagation/agreement.hpp"
#include "threads/parallel.hpp"

namespace affmatch::detail {
namespace {

constexpr double kMinReach = 24;  // shared pixels from a match to the grid points that it predicts
constexpr double kReachInSpacings = 4;
constexpr float kNearShare = 0.5F;        // of the reach; farther grid points wait until no nearer one is left
constexpr float kRetryShare = 0.55F;      // a grid point is tried again from a match this much nearer
constexpr double kWeightSoftening = 0.2;  // of the reach
constexpr double kBaseError = 1.5;        // samples by which a prediction may be off,
constexpr double kErrorSlope = 0.06;      // and more for each pixel from the nearest match
constexpr int kMinCompany = 5;            // other matches within reach of one that only a model led to
constexpr double kGridPointScale = 2;     // samples; the frame of a grid point that is no feature
constexpr double kSpacingsPerGridPointCell = 2;
constexpr std::size_t kGridPointsPerTask = 2;
constexpr std::size_t kChecksPerTask = 256;
// A growth earns its alignments with matches, so a false seed dies after its nearest grid points.
constexpr std::size_t kFreeAttempts = 16;

SharedPixels reachAround(const Match& match, double spacing) {
  return SharedPixels(match.local, std::max(kMinReach, kReachInSpacings * spacing), kMinReach);
}

}  // namespace

GuidedGrowth::GuidedGrowth(ClaimMap& claims, const Verifier& verifier, std::vector<GridPoint> gridPoints)
    : claims_(claims),
      verifier_(verifier),
      gridPoints_(std::move(gridPoints)),
      grid_({extentOf(verifier.task.anchor),
             areaOf(extentOf(verifier.task.anchor)) / square(kSpacingsPerGridPointCell * claims.rules().spacing)}),
      states_(gridPoints_.size()) {
  for (const GridPoint& gridPoint : gridPoints_) grid_.add(gridPoint.frame.centre);
}

GuidedGrowth::Outcome GuidedGrowth::growFrom(int first, Deadline& deadline) {
  ++growth_;
  Outcome outcome;
  waiting_.clear();
  const std::size_t before = attempts_;
  for (int next = first;;) {
    for (; next < claims_.size(); ++next) offerGridPointsAround(next);
    const std::size_t earned =
        kFreeAttempts + verifier_.traits.attemptsPerMatch * static_cast<std::size_t>(claims_.size() - first);
    const std::vector<int> wave = nextWave(earned - (attempts_ - before));
    if (wave.empty() || !deadline.allows()) return outcome;
    attempts_ += wave.size();
    std::vector<Attempt> attempts(wave.size());
    parallelFor(wave.size(), kGridPointsPerTask, [&](std::size_t i) { attempts[i] = attemptFromNeighbours(wave[i]); });
    for (std::size_t i = 0; i < wave.size(); ++i) settle(wave[i], attempts[i], outcome);
  }
}

std::size_t GuidedGrowth::gridPointsInView(const Affinity& map) const {
  return std::count_if(gridPoints_.begin(), gridPoints_.end(), [&](const GridPoint& gridPoint) {
    return verifier_.isInView({gridPoint.frame, {map(gridPoint.frame.centre)}});
  });
}

void GuidedGrowth::growUnderModel(int region) {
  const Constraint& model = verifier_.task.constraint;
  int surplus = 0;
  for (int i = 0; i < claims_.size(); ++i) surplus += claims_[i].pooled ? 1 : -1;
  const bool faint = surplus > 0;
  std::vector<Attempt> attempts(gridPoints_.size());
  parallelFor(gridPoints_.size(), kGridPointsPerTask, [&](std::size_t i) {
    const Affinity prediction = linearised(model.matrix, gridPoints_[i].frame.centre);
    if (!isPlausible(prediction.linear)) return;
    const double step = verifier_.usualStep(prediction.linear);
    attempts[i] = attempt(static_cast<int>(i), prediction, region, {model.maxError * step, step, faint, faint});
  });
  Outcome outcome;
  const int first = claims_.size();
  for (std::size_t i = 0; i < gridPoints_.size(); ++i) settle(static_cast<int>(i), attempts[i], outcome);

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

void GuidedGrowth::offerGridPointsAround(int match) {
  const Match& parent = claims_[match].match;
  const SharedPixels reach = reachAround(parent, claims_.rules().spacing);
  grid_.forEachNear({parent.a.centre, reach.inA}, [&](int gridPoint) {
    GridPointState& state = states_[gridPoint];
    if (state.growth != growth_) state = {growth_, -1, 1, 1 / kRetryShare, false, false, false};
    if (state.settled) return;
    const auto squared =
        static_cast<float>((reach.fromA * (gridPoints_[gridPoint].frame.centre - parent.a.centre)).squaredNorm());
    if (squared >= square(state.distance)) return;
    state.distance = std::sqrt(squared);
    state.parent = match;
    if (state.waiting || state.distance > kRetryShare * state.tried) return;
    state.waiting = true;
    waiting_.push_back(gridPoint);
  });
}

std::vector<int> GuidedGrowth::nextWave(std::size_t most) {
  auto near = std::partition(waiting_.begin(), waiting_.end(),
                             [&](int gridPoint) { return states_[gridPoint].distance > kNearShare; });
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
  for (const int gridPoint : wave) {
    GridPointState& state = states_[gridPoint];
    state.waiting = false;
    state.tried = state.distance > kNearShare ? state.distance : 0;  // from near by, once is enough
  }
  return wave;
}

GuidedGrowth::Attempt GuidedGrowth::attemptFromNeighbours(int gridPoint) const {
  const Eigen::Vector2d& point = gridPoints_[gridPoint].frame.centre;
  const VerifiedMatch& parent = claims_[states_[gridPoint].parent];
  const SharedPixels reach = reachAround(parent.match, claims_.rules().spacing);
  const SharedPixels shared(parent.match.local);
  const int region = claims_.rootOf(parent.match.region);
  LocalPredictor predictor(point, parent.match, reach.fromA / kWeightSoftening);
  const Eigen::Vector2d middle = (point + parent.match.a.centre) / 2;
  claims_.forEachNear({middle, 0.75 * reach.inA}, [&](int index) {
    const Match& match = claims_[index].match;
    if (claims_.rootOf(match.region) != region) return;
    const Eigen::Matrix2d aligned =
        match.kind == MatchKind::Guided ? affinityBetween(match.a, match.b).linear : match.local;
    predictor.add(match, aligned, verifier_.traits.axesLength * claims_[index].step);
  });
  const Affinity prediction = predictor.predict();
  if (!isPlausible(prediction.linear)) return {};
  const double distance = (shared.fromA * (point - parent.match.a.centre)).norm();
  const double usualStep = verifier_.usualStep(prediction.linear);
  const bool sameVerifier = parent.match.witness == verifier_.traits.witness;
  return attempt(
      gridPoint, prediction, region,
      {kBaseError * usualStep + kErrorSlope * distance, sameVerifier ? parent.step : usualStep, false, parent.pooled});
}

GuidedGrowth::Attempt GuidedGrowth::attempt(int gridPoint, const Affinity& prediction, int region,
                                            const Prediction& expected) const {
  const double searchRadius = expected.searchRadius;
  const SharedPixels shared(prediction.linear);
  Frame frame = gridPoints_[gridPoint].frame;
  if (gridPoints_[gridPoint].feature < 0)
    frame.axes = kGridPointScale * verifier_.usualStep(prediction.linear) * shared.inA;
  const Frame predicted = transformed(frame, prediction);
  const Match proposal{frame, predicted, prediction.linear, 0,
                       0,     region,    MatchKind::Guided, gridPoints_[gridPoint].feature};
  if (!verifier_.isInView(proposal) || !verifier_.task.constraint.isInlier(proposal, searchRadius)) return {};
  if (claims_.claimOn(proposal).occupancy >= ClaimMap::Occupancy::Taken) return {true, {}};

  VerifierResult result = verifier_.verify(proposal, expected);
  if (!result.verified || result.verified->match.kind == MatchKind::Detected) return {false, result};
  Match& match = result.verified->match;
  match.b.axes = match.local * frame.axes;
  const bool strays = (shared.fromB * (match.b.centre - predicted.centre)).norm() > searchRadius;
  if (strays || frameOverlap(predicted, match.b) < verifier_.task.minOverlap) return {false, {std::nullopt, true}};
  match.local = prediction.linear;  // the aligned affine transform lives on in the frames
  match.overlap = shapeOverlap(match);
  return {false, result};
}

void GuidedGrowth::settle(int gridPoint, const Attempt& attempt, Outcome& outcome) {
  const auto& [verified, contradicts] = attempt.result;
  GridPointState& state = states_[gridPoint];
  state.settled = attempt.needless || verified;
  const bool counts = contradicts && state.distance <= kNearShare;  // from farther off, the prediction may be at fault
  outcome.contradictions += static_cast<int>(counts) - static_cast<int>(std::exchange(state.contradicts, counts));
  if (!verified) return;
  const ClaimMap::Claim claim = claims_.claimOn(verified->match);  // others of the same wave may have come first
  if (claim.occupancy >= ClaimMap::Occupancy::Taken) return;
  const int holder = claim.holder < 0 ? -1 : claims_.rootOf(claims_[claim.holder].match.region);
  if (holder >= 0 && holder != claims_.rootOf(verified->match.region)) outcome.touched.push_back(holder);
  claims_.add(*verified);
}

}  // namespace affmatch::detail
