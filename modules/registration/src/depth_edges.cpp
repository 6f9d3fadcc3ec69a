#include "depth_edges.hpp"

#include <optional>

#include "base/numeric.hpp"
#include "threads/parallel.hpp"

namespace affmatch::detail {
namespace {

constexpr int kSide = 8;                     // samples; centred on a node's own two
constexpr std::array kStrides{12, 6, 3, 1};  // nodes
constexpr float kLikeGrey = 0.05F;  // of the grey range: a sample so unlike the middle likely lies on another surface
constexpr float kEdgeNoise = 0.006F;
constexpr float kGoodEnough = 0.05;  // a cost below this needs no rival
constexpr float kMargin = 0.7;       // of the cost; a rival must be clearly better

using Patch = Eigen::Array<float, kSide * kSide, 1>;

/// A node's patch of the fixed image.
class Judge {
 public:
  Judge(const GreyPair& pair, int y, int x) : pair_(pair) {
    const cv::Mat1f& image = pair.fixed;
    for (int i = 0; i < kSide * kSide; ++i) {
      values_[i] = image(std::clamp(kSamplesPerNode * y + i / kSide - kSide / 2 + 1, 0, image.rows - 1),
                         std::clamp(kSamplesPerNode * x + i % kSide - kSide / 2 + 1, 0, image.cols - 1));
    }
    weights_ = (1 + ((values_ - image(kSamplesPerNode * y, kSamplesPerNode * x)) / kLikeGrey).square()).inverse();
    weights_ /= weights_.sum();
    values_ -= (weights_ * values_).sum();
    variance_ = (weights_ * values_.square()).sum();
  }

  /// 1 less the correlation, drawn towards a half where both patches are flat.
  float cost(const LocalMap& map) const {
    static constexpr PatchGrid<kSide> kGrid;
    const Eigen::Matrix2d axes = (pair_.step * map.linear).cast<double>();
    Patch other;
    pair_.moving.sample({map.point.cast<double>() + axes * Eigen::Vector2d(0.5, 0.5), axes}, kGrid.u.data(),
                        kGrid.v.data(), kSide * kSide, other.data());
    other -= (weights_ * other).sum();
    const float spread = std::sqrt(variance_ * (weights_ * other.square()).sum());
    return 1 - ((weights_ * values_ * other).sum() + square(kEdgeNoise) / 2) / (spread + square(kEdgeNoise));
  }

 private:
  const GreyPair& pair_;
  Patch values_;
  Patch weights_;
  float variance_;
};

/// `cost` is negative until it has been measured.
LocalMap bestAround(const GreyPair& pair, const AffineLattice& lattice, cv::Point node, int stride, float& cost) {
  LocalMap best = lattice(node.y, node.x);
  std::optional<Judge> judge;
  for (const cv::Point& way : {cv::Point(stride, 0), {-stride, 0}, {0, stride}, {0, -stride}}) {
    if (!cv::Rect({}, lattice.size()).contains(node + way)) continue;
    const LocalMap rival =
        lattice(node.y + way.y, node.x + way.x).movedBy(-lattice.spacing() * Eigen::Vector2f(way.x, way.y));
    if (!((rival.point - best.point).squaredNorm() > square(lattice.edge()))) continue;
    if (!judge) judge.emplace(pair, node.y, node.x);
    if (cost < 0) cost = judge->cost(best);
    if (cost < kGoodEnough) break;
    const float other = judge->cost(rival);
    if (other < kMargin * cost) std::tie(best, cost) = std::pair(rival, other);
  }
  return best;
}

}  // namespace

void moveDepthEdges(const GreyPair& pair, AffineLattice& lattice) {
  cv::Mat1f costs(lattice.size(), -1);
  AffineLattice next = lattice;
  for (const int stride : kStrides) {
    parallelFor(costs.rows, 8, [&](int y) {
      for (int x = 0; x < costs.cols; ++x) {
        const bool settled = costs(y, x) >= 0 && costs(y, x) < kGoodEnough;
        next(y, x) = settled ? lattice(y, x) : bestAround(pair, lattice, {x, y}, stride, costs(y, x));
      }
    });
    std::swap(lattice, next);
  }
}

}  // namespace affmatch::detail
