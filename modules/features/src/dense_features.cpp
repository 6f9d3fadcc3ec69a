#include "features/dense_features.hpp"

#include <opencv2/imgproc.hpp>

#include "base/numeric.hpp"
#include "imaging/patch_sampler.hpp"
#include "threads/parallel.hpp"

namespace affmatch::detail {
namespace {

/// The image is shrunk to the areas of squares of several sides.
struct Grids {
  double smallestSide;  // samples
  double sideRatio;
  int count;
  int stride;  // samples
};
constexpr Grids kSparse{113, 1.414, 4, 6};
constexpr Grids kTurned{113, 1.414, 2, 6};  // for each of the other right-angle rotations, which are rare
constexpr Grids kFine{87, 1.26, 7, 3};

constexpr int kChannels = 6;
constexpr int kCells = 5;     // each way
constexpr int kCellSide = 5;  // samples
constexpr int kLength = kCells * kCells * kChannels;
constexpr int kReach = kCells / 2 * kCellSide;
constexpr int kAxes = 48;
constexpr double kBlur = 0.8;     // samples
constexpr int kContrastBox = 15;  // samples over which a gradient is compared with others
constexpr float kNoiseGradient = 0.006F;
constexpr float kMeanShare = 0.8F;   // of each channel's mean is taken off: parallel lines say little
constexpr float kFlatShare = 0.33F;  // of a grid is left out
constexpr int kLearningRows = 2000;
constexpr double kMinStep = 0.7;  // pixels

using Channels = cv::Vec<float, kChannels>;
using Rows = Eigen::Matrix<float, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

struct Described {
  std::vector<Frame> frames;
  Rows histograms;
};

/// At each sample, how strong the edges of each orientation are in the cell around it.
cv::Mat_<Channels> pooledOrientations(const cv::Mat1f& image) {
  cv::Mat1f gx, gy, length, usual;
  cv::Sobel(image, gx, CV_32F, 1, 0, 1);
  cv::Sobel(image, gy, CV_32F, 0, 1, 1);
  cv::magnitude(gx, gy, length);
  cv::blur(length, usual, {kContrastBox, kContrastBox});
  Channels cosines, sines;
  for (int k = 0; k < kChannels; ++k) {
    cosines[k] = static_cast<float>(std::cos(kPi * k / kChannels));
    sines[k] = static_cast<float>(std::sin(kPi * k / kChannels));
  }
  cv::Mat_<Channels> pooled(image.size());
  for (int i = 0; i < static_cast<int>(image.total()); ++i) {
    const float inverse = 1 / (length(i) + kNoiseGradient / 100), weight = length(i) / (usual(i) + kNoiseGradient);
    const float x = gx(i) * inverse, y = gy(i) * inverse;
    Channels& votes = pooled(i);
    for (int k = 0; k < kChannels; ++k) {
      const float alignment = square(x * cosines[k] + y * sines[k]);
      votes[k] = weight * alignment * alignment * alignment;
    }
  }
  const cv::Matx<float, 7, 1> tent(1, 2, 3, 4, 3, 2, 1);
  cv::sepFilter2D(pooled, pooled, -1, tent, tent);
  cv::sqrt(pooled, pooled);
  return pooled;
}

Described describeGrid(const PreparedImage& image, double step, int stride, int quarterTurns) {
  const Eigen::Matrix2d turn = rotationBy(kPi / 2 * quarterTurns).array().round();
  const Eigen::Vector2d last(image.size().width - 1, image.size().height - 1), span = turn.cwiseAbs() * last / step;
  const cv::Size size(cvFloor(span.x()) + 1, cvFloor(span.y()) + 1);
  if (step < kMinStep || std::min(size.width, size.height) <= 2 * kReach) return {};
  const Frame grid{(last - step * turn * span) / 2, step * turn};
  const auto pixelOf = [&](cv::Point at) -> Eigen::Vector2d {
    return grid.centre + grid.axes * Eigen::Vector2d(at.x, at.y);
  };
  cv::Mat1f grey = render(PatchSampler(image.pyramid(), grid.axes, kBlur), grid, size);
  cv::sqrt(grey, grey);  // lifts the shadows
  const cv::Mat_<Channels> pooled = pooledOrientations(grey);

  const auto histogramAt = [&](cv::Point at) {
    Eigen::Matrix<float, kChannels, kCells * kCells> cells;
    for (int cell = 0; cell < kCells * kCells; ++cell) {
      const cv::Point offset(cell % kCells * kCellSide - kReach, cell / kCells * kCellSide - kReach);
      std::copy_n(pooled(at + offset).val, kChannels, cells.col(cell).data());
    }
    cells.colwise() -= (kMeanShare * cells.rowwise().mean()).eval();
    return cells;
  };
  std::vector<std::pair<float, cv::Point>> places;
  for (int y = kReach; y + kReach < size.height; y += stride) {
    for (int x = kReach; x + kReach < size.width; x += stride) {
      if (image.contains(pixelOf({x, y}))) places.emplace_back(histogramAt({x, y}).norm(), cv::Point(x, y));
    }
  }
  std::stable_sort(places.begin(), places.end(), [](const auto& p, const auto& q) { return p.first > q.first; });
  places.resize(static_cast<std::size_t>((1 - kFlatShare) * static_cast<float>(places.size())));
  while (!places.empty() && !(places.back().first > 0)) places.pop_back();

  Described described{{}, Rows(places.size(), kLength)};
  for (const auto& [contrast, at] : places) {
    const auto histogram = (histogramAt(at) / contrast).eval();
    std::copy_n(histogram.data(), kLength,
                &described.histograms(static_cast<Eigen::Index>(described.frames.size()), 0));
    described.frames.push_back({pixelOf(at), kCellSide * grid.axes});
  }
  return described;
}

struct Projection {
  Eigen::RowVectorXf mean;
  Rows axes;
};

/// The principal axes, half whitened: what all patches have in common then counts for less.
Projection learnProjection(const std::vector<Described>& grids, Eigen::Index total) {
  const Eigen::Index stride = total / kLearningRows + 1;
  Rows some(total / stride + static_cast<Eigen::Index>(grids.size()), kLength);
  Eigen::Index count = 0;
  for (const Described& grid : grids) {
    for (Eigen::Index i = 0; i < grid.histograms.rows(); i += stride) some.row(count++) = grid.histograms.row(i);
  }
  some.conservativeResize(count, kLength);
  Projection projection{some.colwise().mean(), Rows(kLength, kAxes)};
  some.rowwise() -= projection.mean;
  Rows scatter = some.transpose() * some;
  cv::Mat1f variances, axes;
  cv::eigen(cv::Mat1f(kLength, kLength, scatter.data()), variances, axes);
  for (int k = 0; k < kAxes; ++k) {
    const float scale = std::pow(std::max(variances(k), 0.0F) + kNoiseGradient, -0.25F);
    projection.axes.col(k) = scale * Eigen::Map<const Eigen::VectorXf>(axes[k], kLength);
  }
  return projection;
}

}  // namespace

std::array<Features, 2> denseFeatures(const PreparedImage& a, const PreparedImage& b) {
  struct GridLevel {
    const Grids* plan;
    int quarterTurns;
    int index;
  };
  std::vector<GridLevel> levels;
  for (GridLevel level :
       {GridLevel{&kFine, 0, 0}, {&kSparse, 0, 0}, {&kTurned, 1, 0}, {&kTurned, 2, 0}, {&kTurned, 3, 0}}) {
    for (; level.index < level.plan->count; ++level.index) levels.push_back(level);
  }
  std::vector<Described> grids(levels.size());
  parallelFor(grids.size(), 1, [&](std::size_t i) {
    const Grids& plan = *levels[i].plan;
    const PreparedImage& image = &plan == &kFine ? b : a;
    const double side = plan.smallestSide * std::pow(plan.sideRatio, levels[i].index);
    grids[i] = describeGrid(image, std::sqrt(image.area()) / side, plan.stride, levels[i].quarterTurns);
  });
  Eigen::Index total = 0;
  for (const Described& grid : grids) total += grid.histograms.rows();
  if (total < kLength) return {};

  const Projection projection = learnProjection(grids, total);
  parallelFor(grids.size(), 1, [&](std::size_t i) {
    Rows& rows = grids[i].histograms;
    if (rows.rows() == 0) return;
    rows.rowwise() -= projection.mean;
    rows = rows * projection.axes;
    for (Eigen::Index k = 0; k < rows.rows(); ++k) rows.row(k).normalize();
  });
  std::array<Features, 2> features;
  for (std::size_t i = 0; i < grids.size(); ++i) {
    Features& side = features[levels[i].plan == &kFine ? 1 : 0];
    side.frames.insert(side.frames.end(), grids[i].frames.begin(), grids[i].frames.end());
    Rows& rows = grids[i].histograms;
    if (rows.rows() > 0) side.descriptors.push_back(cv::Mat(static_cast<int>(rows.rows()), kAxes, CV_32F, rows.data()));
  }
  return features;
}

}  // namespace affmatch::detail
