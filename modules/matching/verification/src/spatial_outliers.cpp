#include "spatial_outliers.hpp"

#include "base/parallel.hpp"
#include "geometry/local_affinity.hpp"
#include "geometry/point_grid.hpp"

namespace affmatch::detail {
namespace {

constexpr std::size_t kEnoughNeighbours = 30;  // far more than the few that share a patch with a match, and its error
constexpr double kFirstReach = 2.5;            // times the matches' mean spacing
constexpr double kWidening = 1.4;
constexpr int kMaxWidenings = 4;
constexpr double kMedianTestFloor = 0.1;  // shared pixels; the paper's value
constexpr double kMaxNormalisedResidual = 2.5;
constexpr double kCauchyScale = 1.5;  // times the median residual
constexpr int kReweightings = 2;
constexpr std::size_t kTestsPerTask = 128;

class MedianTest {
 public:
  explicit MedianTest(const std::vector<VerifiedMatch>& matches)
      : matches_(matches), layout_(boxInA(matches), static_cast<double>(matches.size())), grid_(layout_) {
    for (const VerifiedMatch& one : matches) grid_.add(one.match.a.centre);
  }

  /// A match with too few neighbours to judge it passes.
  bool passes(const Match& own) const {
    const std::vector<const Match*> neighbours = neighboursOf(own);
    if (neighbours.size() < kEnoughNeighbours) return true;
    const Eigen::Matrix2d toShared = SharedPixels(own.local).fromB;
    std::vector<double> residuals(neighbours.size());
    double spread = 1, residual = 0;
    for (int pass = 0; pass <= kReweightings; ++pass) {
      AffinityFit fit(own.a.centre, own.b.centre);
      for (std::size_t k = 0; k < neighbours.size(); ++k) {
        fit.addPoints(neighbours[k]->a.centre, neighbours[k]->b.centre,
                      1 / (1 + square(residuals[k] / (kCauchyScale * spread))));
      }
      const Affinity local = fit.solve();
      const auto residualOf = [&](const Match* m) { return (toShared * (local(m->a.centre) - m->b.centre)).norm(); };
      residual = residualOf(&own);
      if (!(residual > kMaxNormalisedResidual * kMedianTestFloor)) return true;  // also for collinear neighbours
      std::transform(neighbours.begin(), neighbours.end(), residuals.begin(), residualOf);
      spread = medianOf(residuals) + kMedianTestFloor;
    }
    return residual < kMaxNormalisedResidual * spread;
  }

 private:
  static Box boxInA(const std::vector<VerifiedMatch>& matches) {
    std::vector<Frame> frames;
    frames.reserve(matches.size());
    for (const VerifiedMatch& one : matches) frames.push_back(one.match.a);
    return boxAround(frames);
  }

  std::vector<const Match*> neighboursOf(const Match& own) const {
    std::vector<const Match*> found;
    double reach = kFirstReach * layout_.cellSize();
    for (int turn = 0; turn <= kMaxWidenings && found.size() < kEnoughNeighbours; ++turn, reach *= kWidening) {
      found.clear();
      grid_.forEachNear({own.a.centre, reach * Eigen::Matrix2d::Identity()}, [&](int index) {
        const Match& other = matches_[index].match;
        if (&other != &own && other.region == own.region &&
            (other.a.centre - own.a.centre).squaredNorm() < square(reach))
          found.push_back(&other);
      });
    }
    return found;
  }

  const std::vector<VerifiedMatch>& matches_;
  GridLayout layout_;
  PointGrid grid_;
};

}  // namespace

std::vector<VerifiedMatch> withoutSpatialOutliers(const std::vector<VerifiedMatch>& matches) {
  const MedianTest test(matches);
  return parallelCollect<VerifiedMatch>(matches.size(), kTestsPerTask,
                                        [&](std::size_t begin, std::size_t end, std::vector<VerifiedMatch>& kept) {
                                          for (std::size_t i = begin; i < end; ++i) {
                                            if (test.passes(matches[i].match)) kept.push_back(matches[i]);
                                          }
                                        });
}

}  // namespace affmatch::detail
