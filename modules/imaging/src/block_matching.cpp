#include "imaging/block_matching.hpp"

#include "correlation_kernel.hpp"
#include "geometry/local_affinity.hpp"
#include "imaging/patch_sampler.hpp"

namespace affmatch::detail {
namespace {

// Lengths are in samples.
constexpr int kGreySide = 13;
constexpr int kGreyReach = 15;
constexpr double kGreyBlur = 0.8;
constexpr int kPeakRadius = 4;  // what lies nearer to a peak is its own flank
constexpr int kCoreSide = 11;
constexpr float kMinCoreShare = 0.12F;         // of a block's energy; the core has a fifth of its area
constexpr float kMinStructureEnergy = 0.008F;  // the mean of |z|^2; a lone straight edge has about 0.05
constexpr float kMinGreyVariance = 1e-6F;
constexpr double kIndependentBlockSamples = 60;  // in a block of structure
constexpr double kMinVariance = 0.01;            // of a position, however well the blocks agree

static_assert(std::max(kGreySide, kStructureBlockSide) <= kMaxBlockSide);

template <int kSide>
using Square = Eigen::Array<float, kSide, kSide, Eigen::RowMajor>;

template <int kSide>
struct Samples {
  static constexpr PatchGrid<kSide> kGrid{};
  typename PatchGrid<kSide>::Values values{};

  Eigen::Map<Square<kSide>> square() { return Eigen::Map<Square<kSide>>(values.data()); }
};

template <int kSide>
std::array<Samples<kSide>, 2> structureAt(const StructureField& field, const Frame& frame) {
  std::array<Samples<kSide>, 2> parts;
  const auto& grid = Samples<kSide>::kGrid;
  field.sample(frame, grid.u.data(), grid.v.data(), grid.kCount, parts[0].values.data(), parts[1].values.data());
  return parts;
}

/// The sums over every square of kBlock values.
template <int kBlock, int kArea>
Square<kArea - kBlock + 1> boxSums(const Square<kArea>& values) {
  constexpr int kShifts = kArea - kBlock + 1;
  Eigen::Array<float, kShifts, kArea, Eigen::RowMajor> columns;
  columns.row(0) = values.template topRows<kBlock>().colwise().sum();
  for (int y = 1; y < kShifts; ++y)
    columns.row(y) = columns.row(y - 1) + values.row(y + kBlock - 1) - values.row(y - 1);
  Square<kShifts> sums;
  sums.col(0) = columns.template leftCols<kBlock>().rowwise().sum();
  for (int x = 1; x < kShifts; ++x) sums.col(x) = sums.col(x - 1) + columns.col(x + kBlock - 1) - columns.col(x - 1);
  return sums;
}

template <int kShifts>
double bestOffPeak(const Square<kShifts>& surface, int peakX, int peakY) {
  float best = 0;
  for (int y = 0; y < kShifts; ++y) {
    for (int x = 0; x < kShifts; ++x) {
      if (square(x - peakX) + square(y - peakY) >= square(kPeakRadius)) best = std::max(best, surface(y, x));
    }
  }
  return std::min(best, 1.0F);
}

constexpr int kGreyShifts = 2 * kGreyReach + 1;

/// The correlation of the grey block around `point` at every shift around its place.
Square<kGreyShifts> greyCorrelations(const Pyramid& anchor, const Pyramid& target, const Eigen::Vector2d& point,
                                     const Placement& place, double step) {
  constexpr int kShifts = kGreyShifts, kArea = kGreySide + kShifts - 1, kCount = kGreySide * kGreySide;
  const Frame source{point, SharedPixels(place.linear).inA * step};
  const Frame there{place.point, place.linear * source.axes};
  Samples<kGreySide> block;
  Samples<kArea> area;
  PatchSampler(anchor, source.axes, kGreyBlur).sample(source, block.kGrid, block.values);
  PatchSampler(target, there.axes, kGreyBlur).sample(there, area.kGrid, area.values);
  block.square() -= block.square().mean();
  area.square() -= area.square().mean();

  Square<kShifts + 1> products = Square<kShifts + 1>::Zero();
  addCorrelation(block.values.data(), kGreySide, area.values.data(), kArea, kShifts + 1, products.data());
  const Square<kShifts> spreads =
      boxSums<kGreySide, kArea>(area.square().square()) - boxSums<kGreySide, kArea>(area.square()).square() / kCount;
  const float own = std::max(block.square().square().sum(), kMinGreyVariance * kCount);
  return products.topLeftCorner<kShifts, kShifts>() / (own * spreads.max(kMinGreyVariance * kCount)).sqrt();
}

constexpr int kStructureShifts = 2 * kStructureReach + 1;
constexpr float kMinBlockEnergy = kMinStructureEnergy * kStructureBlockSide * kStructureBlockSide;

/// A block of the anchor, and its products with the target at every shift.
struct ShiftedBlock {
  static constexpr int kArea = kStructureBlockSide + kStructureShifts - 1;
  std::array<Samples<kStructureBlockSide>, 2> block;
  std::array<Samples<kArea>, 2> area;
  float energy = 0;
  Square<kStructureShifts> energies;
  Square<kStructureShifts + 1> products = Square<kStructureShifts + 1>::Zero();

  /// False where either image has too few edges.
  bool correlate(const StructureField& anchor, const Frame& source, const StructureField& target, const Frame& start) {
    block = structureAt<kStructureBlockSide>(anchor, source);
    energy = (block[0].square().square() + block[1].square().square()).sum();
    if (!(energy > kMinBlockEnergy)) return false;
    area = structureAt<kArea>(target, start);
    energies = boxSums<kStructureBlockSide, kArea>(area[0].square().square() + area[1].square().square());
    if (!(energies(kStructureReach, kStructureReach) > kMinBlockEnergy)) return false;
    for (const int part : {0, 1})
      addCorrelation(block[part].values.data(), kStructureBlockSide, area[part].values.data(), kArea,
                     kStructureShifts + 1, products.data());
    return true;
  }
};

}  // namespace

std::optional<Peak> fitPeak(const Eigen::Array33f& around) {
  const double top = around(1, 1);
  const double mixed = (around(0, 2) + around(2, 0) - around(0, 0) - around(2, 2)) / 4;
  Eigen::Matrix2d sharpness;
  sharpness << 2 * top - around(1, 0) - around(1, 2), mixed, mixed, 2 * top - around(0, 1) - around(2, 1);
  if (!(sharpness.determinant() > 0)) return std::nullopt;
  const Eigen::Vector2d offset =
      sharpness.inverse() * Eigen::Vector2d(around(1, 2) - around(1, 0), around(2, 1) - around(0, 1)) / 2;
  return offset.norm() < 1.5 ? std::optional(Peak{offset, sharpness}) : std::nullopt;
}

std::optional<BlockMatch> matchStructure(const StructureField& anchor, const StructureField& target,
                                         const Eigen::Vector2d& point, const Placement& guess, double step,
                                         bool pooled) {
  constexpr int kBlock = kStructureBlockSide, kShifts = kStructureShifts;
  const Frame source{point, SharedPixels(guess.linear).inA * step};
  const Frame start{guess.point, guess.linear * source.axes};
  ShiftedBlock middle;
  if (!middle.correlate(anchor, source, target, start)) return std::nullopt;
  auto& [block, area, energy, energies, products] = middle;
  float allEnergy = energy;
  Square<kShifts> allEnergies = energies;
  for (int corner = 0; pooled && corner < kPooledBlocks - 1; ++corner) {
    const Eigen::Vector2d way = kPooledOffset * Eigen::Vector2d(corner % 2 == 0 ? -1 : 1, corner < 2 ? -1 : 1);
    ShiftedBlock beside;
    if (!beside.correlate(anchor, {source.centre + source.axes * way, source.axes}, target,
                          {start.centre + start.axes * way, start.axes}))
      continue;
    allEnergy += beside.energy;
    allEnergies += beside.energies;
    products += beside.products;
  }
  const Square<kShifts> surface =
      products.topLeftCorner<kShifts, kShifts>() / (allEnergy * allEnergies.max(kMinBlockEnergy)).sqrt();
  int x = 0;
  int y = 0;
  const double top = surface.maxCoeff(&y, &x);
  const bool inside = std::min(x, y) > 0 && std::max(x, y) < kShifts - 1;
  const std::optional<Peak> peak = inside && top > 0 ? fitPeak(surface.block<3, 3>(y - 1, x - 1)) : std::nullopt;
  if (!peak) return BlockMatch{guess.point};
  const double independent = kIndependentBlockSamples * allEnergy / energy;
  const Eigen::Matrix2d variance = std::max(0.0, 1 - square(top)) / (top * independent) * peak->sharpness.inverse() +
                                   kMinVariance * Eigen::Matrix2d::Identity();

  constexpr int kInset = (kBlock - kCoreSide) / 2;
  Eigen::Array3f core = Eigen::Array3f::Zero();  // the product, and the two energies
  for (const int part : {0, 1}) {
    const Square<kCoreSide> own = block[part].square().block<kCoreSide, kCoreSide>(kInset, kInset);
    const Square<kCoreSide> other = area[part].square().block<kCoreSide, kCoreSide>(y + kInset, x + kInset);
    core += Eigen::Array3f((own * other).sum(), own.square().sum(), other.square().sum());
  }
  // A match beside an edge, as in the sky over a roof, has no evidence of its own.
  if (core[1] < kMinCoreShare * energy || core[2] < kMinCoreShare * energies(y, x)) return std::nullopt;
  // On a lopsided ridge the fitted peak slides off. It cannot lie where the fit would put the correlation above 1.
  const double rise = peak->offset.dot(peak->sharpness * peak->offset) / 2, room = std::max(0.0, 1 - top);
  const double share = rise > room ? std::sqrt(room / rise) : 1;
  const Eigen::Vector2d offset = share * peak->offset + Eigen::Vector2d(x - kStructureReach, y - kStructureReach);
  return BlockMatch{start.centre + start.axes * offset,
                    offset.norm(),
                    std::min(top, 1.0),
                    core[0] / std::sqrt(core[1] * core[2] + std::numeric_limits<float>::min()),
                    bestOffPeak(surface, x, y),
                    std::sqrt(dominantAxis(variance).value),
                    start.axes * variance * start.axes.transpose()};
}

double rivalCorrelation(const Pyramid& anchor, const Pyramid& target, const Eigen::Vector2d& point,
                        const Placement& place, double step) {
  return bestOffPeak(greyCorrelations(anchor, target, point, place, step), kGreyReach, kGreyReach);
}

std::vector<BlockMatch> greyPeaks(const Pyramid& anchor, const Pyramid& target, const Eigen::Vector2d& point,
                                  const Placement& guess, double step) {
  constexpr float kMinPeak = 0.5F;
  constexpr float kSamplingLoss = 0.25F;  // of a correlation, where its peak lies between the shifts
  const Square<kGreyShifts> surface = greyCorrelations(anchor, target, point, guess, step);
  const Eigen::Matrix2d steps = guess.linear * SharedPixels(guess.linear).inA * step;
  const float least = std::max(kMinPeak, surface.maxCoeff() - kSamplingLoss);
  std::vector<BlockMatch> peaks;
  for (int y = 1; y + 1 < kGreyShifts; ++y) {
    for (int x = 1; x + 1 < kGreyShifts; ++x) {
      if (!(surface(y, x) > least) || surface(y, x) < surface.block<3, 3>(y - 1, x - 1).maxCoeff()) continue;
      const Eigen::Vector2d shift(x - kGreyReach, y - kGreyReach);
      peaks.push_back({guess.point + steps * shift, shift.norm(), surface(y, x)});
    }
  }
  std::stable_sort(peaks.begin(), peaks.end(),
                   [](const BlockMatch& p, const BlockMatch& q) { return p.travel < q.travel; });
  return peaks;
}

}  // namespace affmatch::detail
