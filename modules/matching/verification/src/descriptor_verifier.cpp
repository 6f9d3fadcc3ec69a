// The verifier for features that come without pixels. The partner is one of the target's features, and the evidence is
// graded: a poor overlap of the ellipses can be made up for by near descriptors, and the other way round.
#include <opencv2/core.hpp>

#include "geometry/local_affinity.hpp"
#include "geometry/point_grid.hpp"
#include "propagation/agreement.hpp"
#include "verifier.hpp"

namespace affmatch::detail {
namespace {

constexpr VerifierTraits kDescriptorTraits = [] {
  VerifierTraits traits;
  traits.witness = Witness::Descriptors;
  traits.patchRadius = 3;
  traits.axesLength = 1.5;
  traits.attemptsPerMatch = 25;
  traits.contradictionCost = 0;  // detectors miss half of the partners
  traits.minEpipolarEvidence = -12;
  return traits;
}();

// The log-likelihood ratio of a true partner to a feature that merely lies there is taken as linear in both measures.
constexpr double kNatsPerOverlap = 8;
constexpr double kNeutralOverlap = 0.55;
constexpr double kNatsPerLikeness = 14;
constexpr double kNeutralDistance = 0.72;  // of the distance between unrelated descriptors
constexpr double kNatsWithoutDescriptors = 2;
constexpr double kMinNats = 0.5;

constexpr double kBaseDeviation = 0.25;     // shared pixels, of a detector's position,
constexpr double kDeviationPerScale = 0.1;  // and more for a larger feature
constexpr double kScaleError = 0.2;         // of a feature's scale
constexpr double kPartnersPerCell = 4;
constexpr int kUnrelatedSamples = 200;

class DescriptorVerifier : public Verifier {
 public:
  explicit DescriptorVerifier(const Task& given)
      : Verifier(given, kDescriptorTraits),
        grid_({extentOf(task.target), static_cast<double>(task.target.frames.size()) / kPartnersPerCell}) {
    const cv::Mat &own = task.anchor.descriptors, &other = task.target.descriptors;
    if (own.empty() || other.empty() || own.cols != other.cols) return;
    own.convertTo(anchorRows_, CV_32F);
    other.convertTo(targetRows_, CV_32F);
    for (const Frame& frame : task.target.frames) grid_.add(frame.centre);
    cv::RNG random(1);
    for (int i = 0; i < kUnrelatedSamples; ++i) {
      const int row = random.uniform(0, own.rows);
      unrelatedDistance_ += distance(row, random.uniform(0, other.rows)) / kUnrelatedSamples;
    }
  }

  VerifierResult verify(const Match& proposal, const Prediction& expected) const override {
    const SharedPixels shared(proposal.local);
    const double reach = expected.searchRadius + kScaleError * scaleOf(proposal);
    VerifierResult best;
    double most = kMinNats;
    grid_.forEachNear({proposal.b.centre, reach * proposal.local * shared.inA}, [&](int feature) {
      Match match = proposal;
      match.b = task.target.frames[feature];
      match.featureB = feature;
      const double miss = (shared.fromB * (match.b.centre - proposal.b.centre)).norm() / reach;
      if (miss > 1 || !orientationsAgree(match.a, match.b, match.local)) return;
      const VerifiedMatch verified = described(match);
      const double evidence = evidenceOf(verified) - 2 * square(miss);
      if (evidence <= most || !isInlier(verified.match)) return;
      most = evidence;
      best.verified = verified;
    });
    return best;
  }

  std::vector<VerifiedMatch> verifySeeds(const std::vector<Match>& proposals) const override {
    std::vector<VerifiedMatch> seeds;
    for (const Match& proposal : proposals) {
      VerifiedMatch seed = described(proposal);
      seed.distinctness = proposal.score;
      if (isInlier(seed.match)) seeds.push_back(seed);
    }
    return seeds;
  }

  double evidenceOf(const VerifiedMatch& verified) const override {
    const Match& match = verified.match;
    const double forShape = task.minOverlap > 0 ? kNatsPerOverlap * (match.overlap - kNeutralOverlap) : 0;
    return forShape +
           (canCompare(match) ? kNatsPerLikeness * (kNeutralDistance - (1 - match.score)) : kNatsWithoutDescriptors);
  }

  std::vector<GridPoint> findGridPoints(double /*spacing*/) const override {
    std::vector<GridPoint> gridPoints;
    gridPoints.reserve(anchorRows_.rows);
    for (int i = 0; i < anchorRows_.rows; ++i) gridPoints.push_back({task.anchor.frames[i], i});
    return gridPoints;
  }

 private:
  static double scaleOf(const Match& match) {
    return std::sqrt(std::abs((SharedPixels(match.local).fromA * match.a.axes).determinant()));
  }

  double distance(int row, int other) const {
    using Row = Eigen::Map<const Eigen::VectorXf>;
    return (Row(anchorRows_[row], anchorRows_.cols) - Row(targetRows_[other], targetRows_.cols)).norm();
  }

  bool canCompare(const Match& match) const {
    return unrelatedDistance_ > 0 && std::min(match.featureA, match.featureB) >= 0 &&
           match.featureA < anchorRows_.rows && match.featureB < targetRows_.rows;
  }

  bool isInlier(const Match& match) const {
    return match.overlap >= task.minOverlap && isInView(match) && task.constraint.isInlier(match);
  }

  VerifiedMatch described(Match match) const {
    match.kind = MatchKind::Detected;
    match.witness = Witness::Descriptors;
    match.overlap = shapeOverlap(match);
    if (canCompare(match))
      match.score = std::max(0.0, 1 - distance(match.featureA, match.featureB) / unrelatedDistance_);
    const Eigen::Matrix2d spread =
        (kBaseDeviation + kDeviationPerScale * scaleOf(match)) * match.local * SharedPixels(match.local).inA;
    match.covariance = spread * spread.transpose();
    return {match, scaleOf(match)};
  }

  PointGrid grid_;  // of the target's features; empty without descriptors
  cv::Mat1f anchorRows_;
  cv::Mat1f targetRows_;
  double unrelatedDistance_ = 0;
};

}  // namespace

std::unique_ptr<Verifier> makeDescriptorVerifier(const Verifier::Task& task) {
  return std::make_unique<DescriptorVerifier>(task);
}

}  // namespace affmatch::detail
