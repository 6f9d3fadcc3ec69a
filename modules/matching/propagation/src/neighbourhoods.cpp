#include "neighbourhoods.hpp"

#include <numeric>
#include <opencv2/imgproc.hpp>

#include "geometry/local_affinity.hpp"
#include "threads/parallel.hpp"

namespace affmatch::detail {
namespace {

constexpr double kNearestFeatures = 50;
constexpr double kFeaturesPerCell = 6;
constexpr float kBaseSlack = 0.06F;  // of the radius; covers the error of the features' own positions
constexpr int kScanBlock = 64;

GridLayout layoutFor(const std::vector<Frame>& frames) {
  return {boxAround(frames), static_cast<double>(frames.size()) / kFeaturesPerCell};
}

/// For each frame, about the radius of the circle that holds its kNearestFeatures nearest.
std::vector<float> neighbourhoodRadii(const std::vector<Frame>& frames) {
  const GridLayout layout = layoutFor(frames);
  cv::Mat1f counts(layout.rows(), layout.columns(), 0.0F);
  for (const Frame& frame : frames) ++counts(layout.cell(frame.centre));
  cv::Mat1d sums;
  cv::integral(counts, sums, CV_64F);
  const double wanted = std::min(kNearestFeatures, static_cast<double>(frames.size()));

  std::vector<float> radii;
  radii.reserve(frames.size());
  for (const Frame& frame : frames) {
    const int x = layout.column(frame.centre.x());
    const int y = layout.row(frame.centre.y());
    int ring = 0;
    double count = 0;
    for (; count < wanted; ++ring) {
      const cv::Rect box = cv::Rect(x - ring, y - ring, 2 * ring + 1, 2 * ring + 1) & cv::Rect({}, counts.size());
      count = sums(box.br()) + sums(box.tl()) - sums(box.y, box.br().x) - sums(box.br().y, box.x);
    }
    radii.push_back(
        static_cast<float>((2 * ring - 1) * layout.cellSize() * std::sqrt(kNearestFeatures / (kPi * count))));
  }
  return radii;
}

}  // namespace

Neighbourhoods::Neighbourhoods(const std::vector<Frame>& a, const std::vector<Frame>& b,
                               const std::vector<Candidate>& candidates)
    : a_(a),
      b_(b),
      radii_(forBoth([&](std::size_t side) { return neighbourhoodRadii(side == 0 ? a : b); })),
      layout_(layoutFor(a)),
      cellStarts_(layout_.cells() + 1),
      indices_(candidates.size()) {
  for (const Candidate& candidate : candidates) ++cellStarts_[layout_.cell(a[candidate.a].centre) + 1];
  std::partial_sum(cellStarts_.begin(), cellStarts_.end(), cellStarts_.begin());
  for (auto* coordinates : {&ax_, &ay_, &bx_, &by_}) coordinates->resize(candidates.size());
  std::vector<int> next = cellStarts_;
  for (std::size_t i = 0; i < candidates.size(); ++i) {
    const Eigen::Vector2d& inA = a[candidates[i].a].centre;
    const Eigen::Vector2d& inB = b[candidates[i].b].centre;
    const int slot = next[layout_.cell(inA)]++;
    indices_[slot] = static_cast<int>(i);
    ax_[slot] = static_cast<float>(inA.x());
    ay_[slot] = static_cast<float>(inA.y());
    bx_[slot] = static_cast<float>(inB.x());
    by_[slot] = static_cast<float>(inB.y());
  }
}

std::vector<Neighbourhoods::Neighbour> Neighbourhoods::find(const Candidate& centre, const Eigen::Matrix2d& linear,
                                                            float slack) const {
  std::vector<Neighbour> found;
  found.reserve(kScanBlock);
  const SharedPixels reach(linear, radii_[0][centre.a], radii_[1][centre.b]);  // its unit is the radius
  const Eigen::Matrix2f fromA = reach.fromA.cast<float>();
  const Eigen::Matrix2f fromB = reach.fromB.cast<float>();
  const Eigen::Vector2f a = a_[centre.a].centre.cast<float>();
  const Eigen::Vector2f b = b_[centre.b].centre.cast<float>();
  layout_.forEachRow({a_[centre.a].centre, reach.inA}, [&](int first, int last) {
    for (int start = cellStarts_[first], end = cellStarts_[last + 1]; start < end; start += kScanBlock) {
      const int count = std::min(kScanBlock, end - start);
      std::array<float, kScanBlock> squares;  // of the distance, or 1 and more for a candidate that is no neighbour
      int any = 0;
      for (int i = 0; i < count; ++i) {
        const float dax = ax_[start + i] - a.x(), day = ay_[start + i] - a.y();
        const float dbx = bx_[start + i] - b.x(), dby = by_[start + i] - b.y();
        const float u = fromA(0, 0) * dax + fromA(0, 1) * day, v = fromA(1, 0) * dax + fromA(1, 1) * day;
        const float miss =
            square(fromB(0, 0) * dbx + fromB(0, 1) * dby - u) + square(fromB(1, 0) * dbx + fromB(1, 1) * dby - v);
        const float distance = u * u + v * v;
        squares[i] = distance + (miss < square(slack) * distance + square(kBaseSlack) ? 0.0F : 1.0F);
        any |= squares[i] < 1 ? 1 : 0;
      }
      for (int i = 0; i < count && any != 0; ++i) {
        if (squares[i] < 1) found.push_back({indices_[start + i], std::sqrt(squares[i])});
      }
    }
  });
  return found;
}

}  // namespace affmatch::detail
