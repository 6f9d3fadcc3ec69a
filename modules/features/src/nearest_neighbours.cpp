// |a - b|^2 = |a|^2 + |b|^2 - 2 a.b. B is packed so that one multiply-add of pairs advances the dot products of
// a whole vector of its rows, and no sum across lanes is ever needed.
#include "features/nearest_neighbours.hpp"

#include <cstring>
#include <numeric>
#include <opencv2/core.hpp>
#include <stdexcept>

#include <Eigen/Core>
#include "threads/parallel.hpp"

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

constexpr std::size_t kTileRows = 4;       // of A; with two vectors of B, the sums fill half the registers
constexpr std::size_t kPanelVectors = 12;  // of B: they stay in the first-level cache while A streams past

/// Pairs of 16-bit elements, in 32-bit lanes. They hold any descriptors.
struct Words {
  using Element = std::int16_t;
  using Lane = std::int32_t;
  using Sums = hn::CappedTag<Lane, 16>;
  using Vec = hn::Vec<Sums>;
  static constexpr int kDroppedBits = 0;  // of a squared distance, so that it fits in a lane

  /// sum + the dot products of the pairs in each lane.
  static HWY_INLINE Vec addPairProducts(Vec a, Vec b, Vec sum) {
#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128
    const auto low = [](Vec v) { return hn::ShiftRight<16>(hn::ShiftLeft<16>(v)); };
    return sum + low(a) * low(b) + hn::ShiftRight<16>(a) * hn::ShiftRight<16>(b);
#else
    const hn::Repartition<Element, Sums> pairs;
    Vec other = hn::Zero(Sums());
    const Vec some =
        hn::ReorderWidenMulAccumulate(Sums(), hn::BitCast(pairs, a), hn::BitCast(pairs, b), hn::Zero(Sums()), other);
    return sum + hn::RearrangeToOddPlusEven(some, other);
#endif
  }
};

#if HWY_ARCH_X86 && HWY_TARGET <= HWY_SSE4
/// Pairs of bytes, in 16-bit lanes: twice as many at a time. Highway 1.0 has no name for their multiply-add.
struct Bytes {
  using Element = std::int8_t;
  using Lane = std::int16_t;
  using Sums = hn::CappedTag<Lane, 32>;
  using Vec = hn::Vec<Sums>;
  static constexpr int kDroppedBits = 1;

  static HWY_INLINE Vec addPairProducts(Vec a, Vec b, Vec sum) {
#if HWY_TARGET == HWY_SSE4
    return sum + Vec{_mm_maddubs_epi16(a.raw, b.raw)};
#elif HWY_TARGET == HWY_AVX2
    return sum + Vec{_mm256_maddubs_epi16(a.raw, b.raw)};
#else
    return sum + Vec{_mm512_maddubs_epi16(a.raw, b.raw)};
#endif
  }
};
#else
using Bytes = Words;
#endif

/// Descriptors in groups of `group` rows; within a group, the same pair of elements of each row lie side by side, each
/// `copies` times over.
template <class Format>
struct Packed {
  using Lane = typename Format::Lane;
  std::size_t rows;
  std::size_t pairs;                  // in a descriptor
  std::vector<std::int32_t> lengths;  // squared
  std::vector<Lane> laneLengths;      // without the dropped bits; the padding is too long to be a neighbour
  hwy::AlignedFreeUniquePtr<Lane[]> values;

  Packed(const cv::Mat1s& descriptors, std::size_t group, std::size_t copies)
      : rows(descriptors.rows),
        pairs((descriptors.cols + 1) / 2),
        lengths(rows),
        laneLengths((rows + group - 1) / group * group, std::numeric_limits<Lane>::max() / 2),
        values(hwy::AllocateAligned<Lane>(laneLengths.size() * pairs * copies)) {
    if (!values) throw std::bad_alloc();
    std::fill_n(values.get(), laneLengths.size() * pairs * copies, 0);
    std::vector<typename Format::Element> row(2 * pairs);
    for (std::size_t i = 0; i < rows; ++i) {
      const short* const source = descriptors[static_cast<int>(i)];
      std::copy_n(source, descriptors.cols, row.begin());
      Lane* const target = &values[(i / group * group * pairs + i % group) * copies];
      for (std::size_t pair = 0; pair < pairs; ++pair) {
        Lane both = 0;
        std::memcpy(&both, &row[2 * pair], sizeof both);
        std::fill_n(target + pair * group * copies, copies, both);
      }
      lengths[i] = std::inner_product(source, source + descriptors.cols, source, 0);
      laneLengths[i] = static_cast<Lane>(lengths[i] >> Format::kDroppedBits);
    }
  }
};

/// One thread's share: some rows of A against all of B.
template <class Format>
class Search {
 public:
  using Lane = typename Format::Lane;
  using Sums = typename Format::Sums;
  using Vec = typename Format::Vec;
  /// A pair of A fills 32 bits, since those are broadcast straight from memory.
  static constexpr std::size_t kCopies = sizeof(Lane) == sizeof(std::int16_t) ? 2 : 1;

  Search(const Packed<Format>& a, const Packed<Format>& b, NeighbourTable& ofA, NeighbourTable& ofB)
      : a_(a), b_(b), ofA_(ofA), ofB_(ofB), boundsA_(a.rows, kMax), boundsB_(b.laneLengths.size(), kMax) {}

  void run(std::size_t begin, std::size_t end) {
    const std::size_t width = 2 * hn::Lanes(Sums()), panelRows = kPanelVectors * hn::Lanes(Sums());
    for (std::size_t panel = 0; panel < b_.rows; panel += panelRows) {
      for (std::size_t i = begin; i < end; i += kTileRows) {
        for (std::size_t j = panel; j < std::min(panel + panelRows, b_.rows); j += width) tile(i, j);
      }
    }
  }

 private:
  static constexpr Lane kMax = std::numeric_limits<Lane>::max();

  /// Rounded up, as the lengths are rounded down, so that no nearer row is passed over.
  static Lane boundFor(std::int32_t distance) {
    return static_cast<Lane>(std::min<std::int32_t>(kMax, ((distance - 1) >> Format::kDroppedBits) + 1));
  }

  HWY_INLINE void tile(std::size_t i, std::size_t j) {
    const std::size_t lanes = hn::Lanes(Sums());
    const Lane* a = &a_.values[i * a_.pairs * kCopies];
    const Lane* b = &b_.values[j * b_.pairs];
    Vec s00 = hn::Zero(Sums()), s01 = s00, s10 = s00, s11 = s00, s20 = s00, s21 = s00, s30 = s00, s31 = s00;
    for (const Lane* const end = b + 2 * lanes * b_.pairs; b != end; a += kTileRows * kCopies, b += 2 * lanes) {
      const Vec b0 = hn::Load(Sums(), b), b1 = hn::Load(Sums(), b + lanes);
      const auto advance = [&](std::size_t row, Vec& first, Vec& second) HWY_ATTR {
        std::int32_t pair = 0;
        hwy::CopyBytes<sizeof pair>(a + row * kCopies, &pair);
        const Vec spread = hn::BitCast(Sums(), hn::Set(Words::Sums(), pair));
        first = Format::addPairProducts(spread, b0, first);
        second = Format::addPairProducts(spread, b1, second);
      };
      advance(0, s00, s01);
      advance(1, s10, s11);
      advance(2, s20, s21);
      advance(3, s30, s31);
    }
    HWY_ALIGN Lane products[kTileRows * 2 * hn::MaxLanes(Sums())];
    Lane* out = products;
    const auto keep = [&](Vec first, Vec second) HWY_ATTR {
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
  HWY_NOINLINE void rank(std::size_t firstRow, std::size_t firstColumn, const Lane* products) {
    const std::size_t lanes = hn::Lanes(Sums());
    for (std::size_t i = firstRow; i < std::min(firstRow + kTileRows, a_.rows); ++i) {
      for (std::size_t j = firstColumn; j < firstColumn + 2 * lanes; j += lanes, products += lanes) {
        const Vec distances = hn::Set(Sums(), a_.laneLengths[i]) + hn::LoadU(Sums(), &b_.laneLengths[j]) -
                              hn::ShiftLeft<1 - Format::kDroppedBits>(hn::Load(Sums(), products));
        const auto near = distances < hn::Max(hn::Set(Sums(), boundsA_[i]), hn::LoadU(Sums(), &boundsB_[j]));
        if (hn::AllFalse(Sums(), near)) continue;
        std::uint8_t bits[8] = {};
        hn::StoreMaskBits(Sums(), near, bits);
        for (unsigned rest = bits[0] | bits[1] << 8 | bits[2] << 16 | unsigned{bits[3]} << 24; rest != 0;
             rest &= rest - 1) {
          const std::size_t lane = hwy::Num0BitsBelowLS1Bit_Nonzero32(rest), column = j + lane;
          if (column >= b_.rows) break;
          const std::int32_t distance = a_.lengths[i] + b_.lengths[column] - 2 * products[lane];
          boundsA_[i] = boundFor(ofA_.offer(i, {distance, static_cast<int>(column)}));
          boundsB_[column] = boundFor(ofB_.offer(column, {distance, static_cast<int>(i)}));
        }
      }
    }
  }

  const Packed<Format>& a_;
  const Packed<Format>& b_;
  NeighbourTable& ofA_;
  NeighbourTable& ofB_;
  std::vector<Lane> boundsA_;
  std::vector<Lane> boundsB_;
};

template <class Format>
void searchAs(const cv::Mat1s& descriptorsA, const cv::Mat1s& descriptorsB, NearestNeighbours& result) {
  constexpr std::size_t kMinShare = 96;  // rows of A
  const Packed<Format> a(descriptorsA, kTileRows, Search<Format>::kCopies);
  const Packed<Format> b(descriptorsB, 2 * hn::Lanes(typename Format::Sums()), 1);
  // Each thread keeps its own neighbours of B. The k nearest of their union do not depend on how A was split.
  const std::size_t threads = threadCount();
  const std::size_t share = std::max(kMinShare, (a.rows / threads / kTileRows + 1) * kTileRows);
  std::vector<NeighbourTable> partial((a.rows + share - 1) / share, result.ofB);
  parallelChunks(a.rows, share, [&](std::size_t begin, std::size_t end) HWY_ATTR {
    Search<Format>(a, b, result.ofA, partial[begin / share]).run(begin, end);
  });
  for (const NeighbourTable& table : partial) {
    for (std::size_t j = 0; j < b.rows; ++j) {
      for (int k = 0; k < table.k(); ++k) result.ofB.offer(j, table[j][k]);
    }
  }
}

}  // namespace

void search(const cv::Mat1s& a, const cv::Mat1s& b, bool asBytes, NearestNeighbours& result) {
  if (asBytes) return searchAs<Bytes>(a, b, result);
  searchAs<Words>(a, b, result);
}

}  // namespace affmatch::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace affmatch::detail {
namespace {

constexpr double kLongestDescriptor = 16384;  // so that a squared distance fits in 31 bits

bool fitsInBytes(const cv::Mat1s& descriptors) {
  double least = 0, most = 0;
  cv::minMaxIdx(descriptors, &least, &most);
  return least >= 0 && most <= INT8_MAX && longestRow(descriptors) <= kLongestInBytes;
}

}  // namespace

double longestRow(const cv::Mat& descriptors) {
  constexpr std::size_t kRowsPerTask = 128;
  Eigen::ArrayXd squares = Eigen::ArrayXd::Zero(descriptors.rows + 1);
  parallelChunks(descriptors.rows, kRowsPerTask, [&](int begin, int end) {
    cv::Mat1d rows;
    descriptors.rowRange(begin, end).convertTo(rows, CV_64F);
    squares.segment(begin, end - begin) = Eigen::MatrixXd::Map(rows[0], rows.cols, rows.rows).colwise().squaredNorm();
  });
  return std::sqrt(squares.maxCoeff());
}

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
  HWY_DYNAMIC_DISPATCH(search)(wideA, wideB, fitsInBytes(wideA) && fitsInBytes(wideB), result);
  return result;
}

}  // namespace affmatch::detail
#endif
