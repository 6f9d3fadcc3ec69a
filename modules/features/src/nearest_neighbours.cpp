// |a - b|^2 = |a|^2 + |b|^2 - 2 a.b. B is packed so that one multiply-add of 16-bit pairs advances the dot products of
// a whole vector of its rows, and no sum across lanes is ever needed.
#include "features/nearest_neighbours.hpp"

#include <cstring>
#include <opencv2/core.hpp>
#include <stdexcept>

#include "base/parallel.hpp"

#include "base/simd_targets.hpp"
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "nearest_neighbours.cpp"
#include <hwy/foreach_target.h>
// These must follow foreach_target.h.
#include <hwy/aligned_allocator.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace affmatch::detail::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using Sums = hn::CappedTag<std::int32_t, 16>;
using SumVec = hn::Vec<Sums>;

constexpr std::size_t kTileRows = 4;    // of A; with two vectors of B, the sums fill half the registers
constexpr std::size_t kPanelRows = 96;  // of B: they stay in the first-level cache while A streams past
constexpr std::int32_t kFar = 1 << 30;  // the squared length given to padding, so that it is never a neighbour
constexpr std::int32_t kMax = std::numeric_limits<std::int32_t>::max();

/// sum + the dot products of the 16-bit pairs in each lane.
HWY_INLINE SumVec addPairProducts(SumVec a, SumVec b, SumVec sum) {
#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128
  const auto low = [](SumVec v) { return hn::ShiftRight<16>(hn::ShiftLeft<16>(v)); };
  return sum + low(a) * low(b) + hn::ShiftRight<16>(a) * hn::ShiftRight<16>(b);
#else
  const hn::Repartition<std::int16_t, Sums> pairs;
  SumVec other = hn::Zero(Sums());
  const SumVec some =
      hn::ReorderWidenMulAccumulate(Sums(), hn::BitCast(pairs, a), hn::BitCast(pairs, b), hn::Zero(Sums()), other);
  return sum + hn::RearrangeToOddPlusEven(some, other);
#endif
}

/// Descriptors in groups of `group` rows; within a group, the same pair of elements of each row lie side by side.
struct Packed {
  std::size_t rows;
  std::size_t pairs;                  // in a descriptor
  std::vector<std::int32_t> lengths;  // squared
  hwy::AlignedFreeUniquePtr<std::int32_t[]> values;

  Packed(const cv::Mat1s& descriptors, std::size_t group)
      : rows(descriptors.rows),
        pairs((descriptors.cols + 1) / 2),
        lengths((rows + group - 1) / group * group, kFar),
        values(hwy::AllocateAligned<std::int32_t>(lengths.size() * pairs)) {
    if (!values) throw std::bad_alloc();
    std::fill_n(values.get(), lengths.size() * pairs, 0);
    std::vector<std::int32_t> row(pairs);
    for (std::size_t i = 0; i < rows; ++i) {
      const short* const source = descriptors[static_cast<int>(i)];
      std::memcpy(row.data(), source, descriptors.cols * sizeof(short));
      std::int32_t* const target = &values[i / group * group * pairs + i % group];
      for (std::size_t pair = 0; pair < pairs; ++pair) target[pair * group] = row[pair];
      std::int32_t length = 0;
      for (int k = 0; k < descriptors.cols; ++k) length += source[k] * source[k];
      lengths[i] = length;
    }
  }
};

/// One thread's share: some rows of A against all of B.
class Search {
 public:
  Search(const Packed& a, const Packed& b, NeighbourTable& ofA, NeighbourTable& ofB)
      : a_(a), b_(b), ofA_(ofA), ofB_(ofB), boundsA_(a.lengths.size(), kMax), boundsB_(b.lengths.size(), kMax) {}

  void run(std::size_t begin, std::size_t end) {
    const std::size_t width = 2 * hn::Lanes(Sums());
    for (std::size_t panel = 0; panel < b_.rows; panel += kPanelRows) {
      for (std::size_t i = begin; i < end; i += kTileRows) {
        for (std::size_t j = panel; j < std::min(panel + kPanelRows, b_.rows); j += width) tile(i, j);
      }
    }
  }

 private:
  HWY_INLINE void tile(std::size_t i, std::size_t j) {
    const std::size_t lanes = hn::Lanes(Sums());
    const std::int32_t* a = &a_.values[i * a_.pairs];
    const std::int32_t* b = &b_.values[j * b_.pairs];
    SumVec s00 = hn::Zero(Sums()), s01 = s00, s10 = s00, s11 = s00, s20 = s00, s21 = s00, s30 = s00, s31 = s00;
    for (const std::int32_t* const end = a + kTileRows * a_.pairs; a != end; a += kTileRows, b += 2 * lanes) {
      const SumVec b0 = hn::Load(Sums(), b), b1 = hn::Load(Sums(), b + lanes);
      const auto advance = [&](std::int32_t pair, SumVec& first, SumVec& second) HWY_ATTR {
        const SumVec spread = hn::Set(Sums(), pair);
        first = addPairProducts(spread, b0, first);
        second = addPairProducts(spread, b1, second);
      };
      advance(a[0], s00, s01);
      advance(a[1], s10, s11);
      advance(a[2], s20, s21);
      advance(a[3], s30, s31);
    }
    HWY_ALIGN std::int32_t products[kTileRows * 2 * hn::MaxLanes(Sums())];
    std::int32_t* out = products;
    const auto keep = [&](SumVec first, SumVec second) HWY_ATTR {
      hn::Store(first, Sums(), out);
      hn::Store(second, Sums(), out + lanes);
      out += 2 * lanes;
    };
    keep(s00, s01);
    keep(s10, s11);
    keep(s20, s21);
    keep(s30, s31);
    rank(i, j, products);
  }

  /// Offers the few distances of a tile that beat the k-th nearest so far, of their row or of their column.
  HWY_NOINLINE void rank(std::size_t firstRow, std::size_t firstColumn, std::int32_t* products) {
    const std::size_t lanes = hn::Lanes(Sums());
    for (std::size_t i = firstRow; i < std::min(firstRow + kTileRows, a_.rows); ++i) {
      for (std::size_t j = firstColumn; j < firstColumn + 2 * lanes; j += lanes, products += lanes) {
        const SumVec distances = hn::Set(Sums(), a_.lengths[i]) + hn::LoadU(Sums(), &b_.lengths[j]) -
                                 hn::ShiftLeft<1>(hn::Load(Sums(), products));
        const auto near = distances < hn::Max(hn::Set(Sums(), boundsA_[i]), hn::LoadU(Sums(), &boundsB_[j]));
        if (hn::AllFalse(Sums(), near)) continue;
        hn::Store(distances, Sums(), products);
        std::uint8_t bits[8] = {};
        hn::StoreMaskBits(Sums(), near, bits);
        for (unsigned rest = bits[0] | bits[1] << 8; rest != 0; rest &= rest - 1) {
          const std::size_t lane = hwy::Num0BitsBelowLS1Bit_Nonzero32(rest);
          if (j + lane >= b_.rows) break;
          boundsA_[i] = ofA_.offer(i, {products[lane], static_cast<int>(j + lane)});
          boundsB_[j + lane] = ofB_.offer(j + lane, {products[lane], static_cast<int>(i)});
        }
      }
    }
  }

  const Packed& a_;
  const Packed& b_;
  NeighbourTable& ofA_;
  NeighbourTable& ofB_;
  std::vector<std::int32_t> boundsA_;
  std::vector<std::int32_t> boundsB_;
};

}  // namespace

void search(const cv::Mat1s& descriptorsA, const cv::Mat1s& descriptorsB, NearestNeighbours& result) {
  const Packed a(descriptorsA, kTileRows);
  const Packed b(descriptorsB, 2 * hn::Lanes(Sums()));
  // Each thread keeps its own neighbours of B. The k nearest of their union do not depend on how A was split.
  const std::size_t threads = std::max(1, cv::getNumThreads());
  const std::size_t share = std::max(kPanelRows, (a.rows / threads / kTileRows + 1) * kTileRows);
  std::vector<NeighbourTable> partial((a.rows + share - 1) / share, result.ofB);
  parallelChunks(a.rows, share, [&](std::size_t begin, std::size_t end) HWY_ATTR {
    Search(a, b, result.ofA, partial[begin / share]).run(begin, end);
  });
  for (const NeighbourTable& table : partial) {
    for (std::size_t j = 0; j < b.rows; ++j) {
      for (int k = 0; k < table.k(); ++k) result.ofB.offer(j, table[j][k]);
    }
  }
}

}  // namespace affmatch::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace affmatch::detail {
namespace {

constexpr double kLongestDescriptor = 16384;  // so that a squared distance fits in 31 bits

double longestRow(const cv::Mat& descriptors) {
  double longest = 0;
  for (int i = 0; i < descriptors.rows; ++i) longest = std::max(longest, cv::norm(descriptors.row(i)));
  return longest;
}

}  // namespace

HWY_EXPORT(search);

std::pair<cv::Mat1s, cv::Mat1s> quantiseDescriptors(const cv::Mat& a, const cv::Mat& b) {
  if (a.empty() || b.empty()) return {};
  if (a.cols != b.cols) {
    throw std::invalid_argument("descriptors of length " + std::to_string(a.cols) +
                                " cannot be compared with those of length " + std::to_string(b.cols));
  }
  if (a.depth() == CV_16S && b.depth() == CV_16S) return {a, b};
  const bool fit = a.depth() == CV_8U && b.depth() == CV_8U && 255 * std::sqrt(a.cols) <= kLongestDescriptor;
  const double scale = fit ? 1 : kLongestDescriptor / std::max({longestRow(a), longestRow(b), 1e-30});
  std::pair<cv::Mat1s, cv::Mat1s> result;
  a.convertTo(result.first, CV_16S, scale);
  b.convertTo(result.second, CV_16S, scale);
  return result;
}

NearestNeighbours findNearestNeighbours(const cv::Mat& a, const cv::Mat& b, int k) {
  NearestNeighbours result{NeighbourTable(a.rows, k), NeighbourTable(b.rows, k)};
  if (a.empty() || b.empty()) return result;
  const auto [wideA, wideB] = quantiseDescriptors(a, b);
  HWY_DYNAMIC_DISPATCH(search)(wideA, wideB, result);
  return result;
}

}  // namespace affmatch::detail
#endif
