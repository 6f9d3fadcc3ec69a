// An inverted file: B is split into cells around k-means centres, and each row of A visits its nearest cells.
#include <opencv2/core.hpp>

#include "features/nearest_neighbours.hpp"
#include "threads/parallel.hpp"

namespace affmatch::detail {
namespace {

constexpr int kMaxExactRows = 30000;  // of the smaller set
constexpr int kRowsPerCell = 256;
constexpr int kVisitedCells = 36;
constexpr int kHomeCells = 2;  // of each row of B
constexpr int kTrainingRowsPerCell = 32;
constexpr int kTrainingRounds = 4;
constexpr std::size_t kCellsPerBatch = 32;

std::vector<int> evenlySpaced(int count, int among) {
  std::vector<int> rows(count);
  for (int i = 0; i < count; ++i) rows[i] = static_cast<int>(static_cast<std::int64_t>(i) * among / count);
  return rows;
}

/// For each centre, the rows that have it among their k nearest.
std::vector<std::vector<int>> rowsNear(const cv::Mat& centres, const cv::Mat& rows, int k) {
  const NeighbourTable nearest = findLikelyNeighbours(rows, centres, k).ofA;
  std::vector<std::vector<int>> members(centres.rows);
  for (int row = 0; row < rows.rows; ++row) {
    for (int i = 0; i < k && nearest[row][i].index >= 0; ++i) members[nearest[row][i].index].push_back(row);
  }
  return members;
}

void offerAll(const NeighbourTable& from, const std::vector<int>& rows, const std::vector<int>& indices,
              NeighbourTable& to) {
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (int k = 0; k < from.k() && from[i][k].index >= 0; ++k) {
      const int index = indices[from[i][k].index];
      const auto isSame = [&](const Neighbour& known) {
        return known.index == index;
      };  // two rows may meet in two cells
      if (std::none_of(to[rows[i]], to[rows[i]] + to.k(), isSame)) to.offer(rows[i], {from[i][k].distance, index});
    }
  }
}

/// As `quantiseDescriptors`. The scale is the same for all descriptors of SIFT's length, so that the distances of
/// several searches can be compared.
std::pair<cv::Mat1s, cv::Mat1s> shortened(const cv::Mat& a, const cv::Mat& b) {
  constexpr double kSiftLength = 512, kLengthError = 16;
  constexpr double kSiftScale = kLongestInBytes / (kSiftLength + kLengthError);
  auto both = quantiseDescriptors(a, b);
  if (a.depth() != CV_8U || b.depth() != CV_8U ||
      std::abs(std::max(longestRow(a), longestRow(b)) - kSiftLength) > kLengthError)
    return both;
  both.first *= kSiftScale;
  both.second *= kSiftScale;
  return both;
}

}  // namespace

cv::Mat kMeansCentres(const cv::Mat& rows, int count, int iterations) {
  cv::Mat centres = selectRows(rows, evenlySpaced(count, rows.rows));
  for (int iteration = 0; iteration < iterations; ++iteration) {
    const auto members = rowsNear(centres, rows, 1);
    for (int cell = 0; cell < count; ++cell) {
      if (members[cell].empty()) continue;
      cv::Mat mean;
      cv::reduce(selectRows(rows, members[cell]), mean, 0, cv::REDUCE_AVG, CV_32F);
      mean.convertTo(centres.row(cell), centres.type());
    }
  }
  return centres;
}

cv::Mat selectRows(const cv::Mat& matrix, const std::vector<int>& rows) {
  cv::Mat selected(static_cast<int>(rows.size()), matrix.cols, matrix.type());
  for (int i = 0; i < selected.rows; ++i) std::copy_n(matrix.ptr(rows[i]), selected.step[0], selected.ptr(i));
  return selected;
}

NearestNeighbours findLikelyNeighbours(const cv::Mat& a, const cv::Mat& b, int k) {
  if (a.empty() || b.empty()) return findNearestNeighbours(a, b, k);
  const auto wide = shortened(a, b);
  if (std::min(a.rows, b.rows) <= kMaxExactRows) return findNearestNeighbours(wide.first, wide.second, k);
  const int cells = b.rows / kRowsPerCell;
  const cv::Mat centres = kMeansCentres(selectRows(wide.second, evenlySpaced(cells * kTrainingRowsPerCell, b.rows)),
                                        cells, kTrainingRounds);
  const auto visitors = rowsNear(centres, wide.first, kVisitedCells);
  const auto members = rowsNear(centres, wide.second, kHomeCells);
  NearestNeighbours result{NeighbourTable(a.rows, k), NeighbourTable(b.rows, k)};
  for (std::size_t first = 0; first < members.size(); first += kCellsPerBatch) {
    std::vector<NearestNeighbours> found(std::min(kCellsPerBatch, members.size() - first), {{0, k}, {0, k}});
    parallelFor(found.size(), 1, [&](std::size_t i) {
      found[i] = findNearestNeighbours(selectRows(wide.first, visitors[first + i]),
                                       selectRows(wide.second, members[first + i]), k);
    });
    for (std::size_t i = 0; i < found.size(); ++i) {
      offerAll(found[i].ofA, visitors[first + i], members[first + i], result.ofA);
      offerAll(found[i].ofB, members[first + i], visitors[first + i], result.ofB);
    }
  }
  return result;
}

}  // namespace affmatch::detail
