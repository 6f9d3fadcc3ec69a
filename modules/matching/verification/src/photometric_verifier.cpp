// The verifier of grey values: the two patches are aligned, and must correlate.
#include "features/peaks.hpp"
#include "geometry/local_affinity.hpp"
#include "geometry/point_grid.hpp"
#include "imaging/block_matching.hpp"
#include "verifier.hpp"

namespace affmatch::detail {
namespace {

constexpr VerifierTraits kGreyTraits = [] {
  VerifierTraits traits;
  traits.witness = Witness::Grey;
  traits.patchRadius = 6;
  traits.axesLength = 3;
  traits.attemptsPerMatch = 5;
  traits.contradictionCost = 1.5;
  traits.minEpipolarEvidence = -12;
  return traits;
}();

// A detected match has its descriptors to speak for it as well.
constexpr double kMinDetectedCorrelation = 0.75;
constexpr double kMinGuidedCorrelation = 0.8;
constexpr double kMinCoreCorrelation = 0.7;
constexpr double kMaxUncertainty = 0.55;   // shared pixels
constexpr double kCaptureRange = 2;        // samples; from farther off, alignment needs a coarser patch first
constexpr double kMaxStep = 2;             // of a patch that is coarser only because the finer ones fail
constexpr double kNatsPerLead = 4;         // half the independent values in a patch
constexpr double kChanceLead = 1;          // nats; a false match has as much, since alignment has moved it to a peak
constexpr double kSmallImageCells = 1200;  // an image with fewer has a grid point in each, peak or not

class PhotometricVerifier : public Verifier {
 public:
  explicit PhotometricVerifier(const Task& given)
      : Verifier(given, kGreyTraits), anchor_(task.anchor.pixels->pyramid()), target_(task.target.pixels->pyramid()) {}

  /// Takes the finest patch that verifies the proposal. The match's `local` becomes the aligned one.
  VerifierResult verify(const Match& proposal, const Prediction& expected) const override {
    const double least = proposal.kind == MatchKind::Detected ? kMinDetectedCorrelation : kMinGuidedCorrelation;
    bool judged = false;
    const auto convincing = [&](const Eigen::Vector2d& from, double step) {
      const auto found = alignPatches(anchor_, target_, proposal.a.centre, {from, proposal.local}, step);
      judged |= found.has_value();
      return found && found->correlation >= least && found->coreCorrelation >= kMinCoreCorrelation ? found
                                                                                                   : std::nullopt;
    };
    double step = 1;
    while (step * kCaptureRange * 1.5 < expected.searchRadius || 2 * step < expected.step) step *= 2;
    std::optional<Alignment> best = convincing(proposal.b.centre, step);
    if (best) {
      while (best->step > 1) {
        const auto finer = convincing(best->placement.point, best->step / 2);
        if (!finer) break;
        best = finer;
      }
    } else if (step < std::max(kMaxStep, expected.step)) {  // one image may be blurred or noisy
      best = convincing(proposal.b.centre, 2 * step);
    }
    if (!best) return {std::nullopt, judged};
    if (best->uncertainty > kMaxUncertainty * std::sqrt(best->step)) return {};

    VerifiedMatch verified{proposal, best->step, proposal.kind == MatchKind::Detected ? proposal.score : 0};
    Match& match = verified.match;
    match.b.centre = best->placement.point;
    match.local = best->placement.linear;
    match.score = best->correlation;
    match.witness = Witness::Grey;
    match.covariance = best->covariance;
    if (!isInView(match) || !task.constraint.isInlier(match)) return {};
    return {verified};
  }

  double evidenceOf(const VerifiedMatch& verified) const override {
    const Match& match = verified.match;
    const double rival =
        rivalCorrelation(anchor_, target_, match.a.centre, {match.b.centre, match.local}, verified.step);
    return kNatsPerLead * leadOver(match.score, rival) - kChanceLead;
  }

  /// The strongest blob or saddle of each cell that has one.
  std::vector<GridPoint> findGridPoints(double spacing) const override {
    const PreparedImage& image = *task.anchor.pixels;
    std::vector<GridPoint> gridPoints;
    for (const Eigen::Vector2d& point : spreadPoints({extentOf(task.anchor), image.area() / square(spacing)})) {
      if (image.contains(point)) gridPoints.push_back({{point}});
    }
    return gridPoints;
  }

 private:
  std::vector<Eigen::Vector2d> spreadPoints(const GridLayout& layout) const {
    if (layout.cells() >= kSmallImageCells) return findSpreadPeaks(anchor_, layout.cellSize());
    std::vector<Eigen::Vector2d> points;
    for (int y = 0; y < layout.rows(); ++y) {
      for (int x = 0; x < layout.columns(); ++x)
        points.emplace_back(Eigen::Vector2d(x + 0.5, y + 0.5) * layout.cellSize());
    }
    return points;
  }

  const Pyramid& anchor_;
  const Pyramid& target_;
};

}  // namespace

std::unique_ptr<Verifier> makePhotometricVerifier(const Verifier::Task& task) {
  return std::make_unique<PhotometricVerifier>(task);
}

}  // namespace affmatch::detail
