#include "path_costs.hpp"

#include "threads/parallel.hpp"

namespace affmatch::detail {
namespace {

// In bits of a census.
constexpr short kSlopePenalty = 10;  // for a change by one label
constexpr float kJumpPenalty = 50;   // for a greater one, where the image is flat
constexpr float kEdgeGrey = 0.025F;  // a difference that halves it
constexpr short kBarred = 10000;

/// The four paths that come from the row before, or from the sample before in the same row.
class PathSweep {
 public:
  /// `way` is 1 from the top left, and -1 from the bottom right.
  PathSweep(const cv::Mat1b& costs, const cv::Mat1f& grey, int way) : costs_(costs), grey_(grey), way_(way) {
    for (cv::Mat1s& row : rows_) {
      row = cv::Mat1s(kPaths * (grey.cols + 2), costs.cols + 3, short{0});
      row.col(0) = kBarred;
      row.col(costs.cols + 1) = kBarred;
    }
  }

  void addRow(int y, cv::Mat1s& sums) {
    std::swap(rows_[0], rows_[1]);
    const int before = std::clamp(y - way_, 0, grey_.rows - 1);
    for (int x = way_ > 0 ? 0 : grey_.cols - 1; x >= 0 && x < grey_.cols; x += way_) {
      for (int path = 0; path < kPaths; ++path) {
        const bool sameRow = path == kPaths - 1;
        const int from = sameRow ? x - way_ : x + path - 1;
        const float edge = std::abs(grey_(y, x) - grey_(sameRow ? y : before, std::clamp(from, 0, grey_.cols - 1)));
        step(rows_[sameRow ? 0 : 1][kPaths * (from + 1) + path], costs_[y * grey_.cols + x],
             static_cast<short>(kSlopePenalty + static_cast<short>(kJumpPenalty / (1 + edge / kEdgeGrey))),
             rows_[0][kPaths * (x + 1) + path], sums[y * grey_.cols + x]);
      }
    }
  }

 private:
  static constexpr int kPaths = 4;

  /// A path's state is a barred label, the labels' costs, another barred one, and the least cost.
  void step(const short* __restrict from, const uchar* __restrict own, short jump, short* __restrict to,
            short* __restrict sum) const {
    const int labels = costs_.cols;
    const short base = from[labels + 2], slope = kSlopePenalty;
    const auto farthest = static_cast<short>(base + jump);
    short least = kBarred;
    for (int i = 0; i < labels; ++i) {
      const short left = from[i], same = from[i + 1], right = from[i + 2];
      const auto beside = static_cast<short>(std::min(left, right) + slope);
      const auto cost = static_cast<short>(own[i] + std::min(std::min(same, beside), farthest) - base);
      to[i + 1] = cost;
      sum[i] = static_cast<short>(sum[i] + cost);
      least = std::min(least, cost);
    }
    to[labels + 2] = least;
  }

  const cv::Mat1b& costs_;
  const cv::Mat1f& grey_;
  int way_;
  std::array<cv::Mat1s, 2> rows_;  // this one and the last
};

}  // namespace

cv::Mat1s sumAlongPaths(const cv::Mat1b& costs, const cv::Mat1f& grey) {
  cv::Mat1s sums(costs.size(), 0);
  std::array sweeps{PathSweep(costs, grey, 1), PathSweep(costs, grey, -1)};
  const std::array halves{cv::Range(0, grey.rows / 2), cv::Range(grey.rows / 2, grey.rows)};
  // The two sweeps are never in the same half at once.
  for (const std::size_t phase : {0, 1}) {
    parallelFor(sweeps.size(), 1, [&](std::size_t up) {
      const cv::Range& half = halves[up ^ phase];
      for (int i = 0; i < half.size(); ++i) sweeps[up].addRow(up == 0 ? half.start + i : half.end - 1 - i, sums);
    });
  }
  return sums;
}

}  // namespace affmatch::detail
