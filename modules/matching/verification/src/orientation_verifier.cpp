// The verifier of structure. In multimodal pairs, true blocks correlate no better than 0.3, as some false ones do. What
// tells is that of all the shifts around the prediction, the best one is the predicted.
#include "geometry/local_affinity.hpp"
#include "imaging/block_matching.hpp"
#include "pair/ablation.hpp"
#include "threads/parallel.hpp"
#include "verifier.hpp"

namespace affmatch::detail {
namespace {

constexpr VerifierTraits kStructureTraits = [] {
  VerifierTraits traits;
  traits.witness = Witness::Structure;
  traits.patchRadius = 11;
  traits.axesLength = 10;
  traits.attemptsPerMatch = 4;
  traits.contradictionCost = 1;
  traits.minEpipolarEvidence = -8;
  return traits;
}();

constexpr double kUsualSide = 320;  // samples across the smaller image
constexpr double kFineShare = 0.7;  // of the usual step
constexpr double kMinBlockCorrelation = 0.15;
constexpr double kMinBlockCoreCorrelation = 0.05;
constexpr double kMaxBlockUncertainty = 1.2;  // samples
constexpr double kMaxTravel = 4;              // samples
constexpr double kFinerTravel = 2.2;          // samples of a finer block, by which it may move the match
constexpr double kNatsPerBlockLead = 42;      // half the independent values in a block
constexpr double kBestOverMean = 1.2;         // of chance peaks: a false region was chosen for being the best of many
constexpr double kMaxBlockEvidence = 12;      // nats; edges are too alike for one block to say more
constexpr int kSamplesPerCell = 6;
constexpr double kMinEdge = 0.05;  // |z| at a grid point

class OrientationVerifier : public Verifier {
 public:
  explicit OrientationVerifier(const Task& given)
      : Verifier(given, kStructureTraits),
        anchor_(task.anchor.pixels->structure()),
        target_(task.target.pixels->structure()) {}

  VerifierResult verify(const Match& proposal, const Prediction& expected) const override {
    bool judged = false;
    const auto convincing = [&](const Eigen::Vector2d& from, double step, double travel, bool pooled) {
      const auto found = matchStructure(anchor_, target_, proposal.a.centre, {from, proposal.local}, step, pooled);
      judged |= found.has_value();
      const bool good = found && found->travel <= travel &&
                        found->correlation >= kMinBlockCorrelation / (pooled ? 2 : 1) &&
                        found->coreCorrelation >= (pooled ? 0 : kMinBlockCoreCorrelation) &&
                        found->uncertainty <= kMaxBlockUncertainty;
      return good ? found : std::nullopt;
    };
    const double usual = usualStep(proposal.local);
    const auto attempt = [&](double step, bool pooled = false) {
      return convincing(proposal.b.centre, step, std::clamp(expected.searchRadius / step, 1.5, kMaxTravel), pooled);
    };
    const bool coarse = expected.step > 1.5 * usual;
    const double fine = std::max(finestStep(proposal.local), kFineShare * usual);
    const bool wasFine = expected.step < (fine + usual) / 2;
    double step = coarse ? 2 * usual : wasFine ? fine : usual;
    std::optional<BlockMatch> best = expected.faint ? std::nullopt : attempt(step);
    // A larger block helps where there is little to see, and a smaller one where the scene has depth.
    const double other = coarse ? usual : !judged ? 2 * usual : wasFine ? usual : fine;
    if (!best && !expected.faint && std::abs(other - step) > 0.1 * step && isEnabled("second block size"))
      best = attempt(step = other);
    const bool pooled = !best && (expected.faint || (expected.mayBeFaint && judged && isEnabled("pooled blocks")));
    if (pooled) best = attempt(step = usual, true);
    if (!best) return {std::nullopt, judged};

    VerifiedMatch verified{proposal, step, proposal.kind == MatchKind::Detected ? proposal.score : 0, best->rival,
                           pooled};
    Match& match = verified.match;
    match.score = best->correlation;
    for (const double finest = finestStep(proposal.local); !pooled && step > 1.3 * finest;) {
      step = std::max(finest, step / 2);
      const auto finer = convincing(best->point, step, kFinerTravel, false);
      if (!finer) break;
      best = finer;
    }
    match.b.centre = best->point;
    match.witness = Witness::Structure;
    match.covariance = best->covariance;
    if (!isInView(match) || !task.constraint.isInlier(match)) return {};
    return {verified};
  }

  double evidenceOf(const VerifiedMatch& verified) const override {
    const Match& match = verified.match;
    const Eigen::Matrix2d away = kStructureBlockSide * verified.step * match.local * SharedPixels(match.local).inA;
    double elsewhere = 0;  // what the block reaches a block's width away, as on the next line of a text
    double places = 0;
    for (const Eigen::Vector2d& direction : {Eigen::Vector2d(1, 0), {0, 1}, {-1, 0}, {0, -1}}) {
      const auto found =
          matchStructure(anchor_, target_, match.a.centre, {match.b.centre + away * direction, match.local},
                         verified.step, verified.pooled);
      if (!found || found->correlation == 0) continue;
      elsewhere += found->correlation;
      ++places;
    }
    return std::min(kMaxBlockEvidence, kNatsPerBlockLead * (verified.pooled ? kPooledBlocks : 1) *
                                           leadOver(match.score, std::max(verified.rival, kBestOverMean * elsewhere /
                                                                                              std::max(1.0, places))));
  }

  /// The clearest edge of each cell.
  std::vector<GridPoint> findGridPoints(double spacing) const override {
    const double step = spacing / kSamplesPerCell;
    const cv::Size whole = task.anchor.imageSize;
    const cv::Size size(cvCeil(whole.width / step), cvCeil(whole.height / step));
    const auto [real, imaginary] = anchor_.render({{0, 0}, step * Eigen::Matrix2d::Identity()}, size);
    cv::Mat1f strength;
    cv::magnitude(real, imaginary, strength);
    std::vector<GridPoint> gridPoints;
    for (int y = 0; y + kSamplesPerCell <= size.height; y += kSamplesPerCell) {
      for (int x = 0; x + kSamplesPerCell <= size.width; x += kSamplesPerCell) {
        cv::Point at;
        double top = 0;
        cv::minMaxLoc(strength({x, y, kSamplesPerCell - 2, kSamplesPerCell - 2}), nullptr, &top, nullptr, &at);
        const Eigen::Vector2d point = step * Eigen::Vector2d(x + at.x, y + at.y);
        if (top > kMinEdge && task.anchor.pixels->contains(point)) gridPoints.push_back({{point}});
      }
    }
    return gridPoints;
  }

  double usualStep(const Eigen::Matrix2d& linear) const override {
    const double pixelInA = SharedPixels(linear).inA.determinant();
    const double area = std::min(task.anchor.pixels->area(), task.target.pixels->area() / linear.determinant());
    return std::max(finestStep(linear), std::sqrt(area / pixelInA) / kUsualSide);
  }

 private:
  double finestStep(const Eigen::Matrix2d& linear) const {
    const double pixelInA = std::sqrt(SharedPixels(linear).inA.determinant());
    return std::max(
        {1.0, anchor_.finestStep() / pixelInA, target_.finestStep() / (pixelInA * std::sqrt(linear.determinant()))});
  }

  const StructureField& anchor_;
  const StructureField& target_;
};

}  // namespace

std::unique_ptr<Verifier> makeOrientationVerifier(const Verifier::Task& task) {
  parallelInvoke([&] { task.anchor.pixels->structure(); }, [&] { task.target.pixels->structure(); });
  return std::make_unique<OrientationVerifier>(task);
}

}  // namespace affmatch::detail
