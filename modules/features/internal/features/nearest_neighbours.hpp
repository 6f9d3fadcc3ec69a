#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <opencv2/core/mat.hpp>
#include <vector>

namespace affmatch::detail {

struct Neighbour {
  /// Squared, in units that are common to one search. The exact search keeps those of descriptors that are bytes.
  std::int32_t distance = std::numeric_limits<std::int32_t>::max();
  int index = -1;  ///< -1 where the other set has too few rows.

  bool operator<(const Neighbour& other) const {
    return distance < other.distance || (distance == other.distance && index < other.index);
  }
};

/// The k nearest neighbours of each row, nearest first. Ties go to the lower index.
class NeighbourTable {
 public:
  NeighbourTable(std::size_t rows, int k) : k_(k), entries_(rows * k) {}

  int k() const { return k_; }
  std::size_t rows() const { return entries_.size() / k_; }
  const Neighbour* operator[](std::size_t row) const { return &entries_[row * k_]; }

  /// Keeps the neighbour if it is among the row's k nearest. Returns the distance of the k-th.
  std::int32_t offer(std::size_t row, Neighbour neighbour) {
    Neighbour* const list = &entries_[row * k_];
    int slot = k_ - 1;
    if (neighbour < list[slot]) {
      for (; slot > 0 && neighbour < list[slot - 1]; --slot) list[slot] = list[slot - 1];
      list[slot] = neighbour;
    }
    return list[k_ - 1].distance;
  }

 private:
  int k_;
  std::vector<Neighbour> entries_;
};

struct NearestNeighbours {
  NeighbourTable ofA;  ///< Rows of B, for each row of A.
  NeighbourTable ofB;
};

/// Descriptors of up to this length, with elements from 0 to 127, are searched twice as fast: their products fit in 15
/// bits.
inline constexpr double kLongestInBytes = 181;

double longestRow(const cv::Mat& descriptors);

/// Exact Euclidean search in both directions at once, as one blocked integer matrix product.
/// Descriptors that are not bytes are rounded to 1 part in 16,384 of the longest.
NearestNeighbours findNearestNeighbours(const cv::Mat& a, const cv::Mat& b, int k);

/// Nearly the same, and faster. Descriptors of SIFT's length are rounded to fit in bytes, which changes a distance by
/// about 0.4%. Very large sets are split into cells, and only near cells are compared, so that the time grows about
/// linearly.
NearestNeighbours findLikelyNeighbours(const cv::Mat& a, const cv::Mat& b, int k);

/// Lloyd's k-means, starting from evenly spaced rows, of which there must be some. The centres have the rows' type.
cv::Mat kMeansCentres(const cv::Mat& rows, int count, int iterations);

cv::Mat selectRows(const cv::Mat& matrix, const std::vector<int>& rows);

/// Descriptors of the two sets as the search sees them: 16-bit integers on a common scale. Searching these again, or
/// any of their rows, gives the same distances.
std::pair<cv::Mat1s, cv::Mat1s> quantiseDescriptors(const cv::Mat& a, const cv::Mat& b);

}  // namespace affmatch::detail
