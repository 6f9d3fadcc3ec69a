// The inverse compositional form: the anchor's patch gives the normal equations once, and each iteration only samples
// the target and projects it.
#include "imaging/alignment.hpp"

#include <Eigen/Cholesky>
#include <numeric>

#include "alignment_kernels.hpp"
#include "geometry/local_affinity.hpp"

namespace affmatch::detail {
namespace {

using Vector6 = Eigen::Matrix<float, kWarpParameters, 1>;
using Matrix6 = Eigen::Matrix<float, kWarpParameters, kWarpParameters>;

// Lengths are in the patch's samples.
constexpr double kBlur = 0.8;
constexpr double kWindowSigma = 4.5;
constexpr double kCoreSigma = 2;
constexpr double kMinBorderDistance = 4;
constexpr double kMaxTravel = 3.5;
constexpr float kSettled = 0.03F;
constexpr int kMaxIterations = 5;
constexpr float kMinDeviation = 0.002F;  // of the grey values, from 0 to 1; half a level of 8 bits
constexpr float kMinStructure = 0.01F;   // the weaker gradient direction's energy, over the patch's variance
constexpr float kShapeStiffness = 0.3F;  // pulls the linear part towards the guess, which neighbours vouch for
constexpr std::array<float, 3> kHopeless{0.1F, 0.4F, 0.55F};  // correlations at which to give up, by iteration
constexpr double kIndependentSamples = 30;                    // in a blurred, windowed patch

constexpr float kUnlikeGrey = 0.03F;  // of the grey range; a sample's weight falls by a factor of e with each
constexpr float kUnlikeDistance = 8;
constexpr float kUsualContrast = 0.07F;  // the deviation in a patch, of the grey range
constexpr double kBoldnessPower = 0.3;

constexpr AlignmentGrid kGrid;
constexpr int kMiddleSample = kAlignmentSide * kAlignmentSide / 2;

using Row = Eigen::Map<Eigen::Array<float, AlignmentGrid::kCount, 1>>;

AlignmentValues withUnitSum(AlignmentValues window) {
  const float sum = std::accumulate(window.begin(), window.end(), 0.0F);
  for (float& weight : window) weight /= sum;
  return window;
}

bool clearOfBorder(cv::Size image, const Frame& patch, const Eigen::Array2d& reach) {
  const Eigen::Array2d last(image.width - 1, image.height - 1);
  return (patch.centre.array() >= reach).all() && (patch.centre.array() + reach <= last).all();
}

bool isMostlyInside(cv::Size image, const Frame& patch) {
  return clearOfBorder(image, patch, kMinBorderDistance * patch.axes.rowwise().norm());
}

/// Past the border the sampler repeats it, which the other image has no reason to do.
void leaveOutPastBorder(cv::Size image, const Frame& patch, AlignmentValues& window) {
  if (clearOfBorder(image, patch, kAlignmentSide / 2.0 * patch.axes.cwiseAbs().rowwise().sum())) return;
  const Eigen::Map<const Row::PlainObject> u(kGrid.u.data()), v(kGrid.v.data());
  for (const int axis : {0, 1}) {
    const Eigen::Array3f map =
        Eigen::Array3d(patch.axes(axis, 0), patch.axes(axis, 1), patch.centre[axis]).cast<float>();
    const Row::PlainObject place = map[0] * u + map[1] * v + map[2];
    const auto last = static_cast<float>((axis == 0 ? image.width : image.height) - 1);
    for (int i = 0; i < AlignmentGrid::kCount; ++i) window[i] *= std::min(place[i], last - place[i]) >= 0 ? 1.0F : 0.0F;
  }
  window = withUnitSum(window);
}

/// The anchor's patch, and its normal equations with brightness and contrast projected out.
class Template {
 public:
  Template(const AlignmentValues& values, const AlignmentValues& window) {
    Eigen::Matrix<float, kBasisSize, kBasisSize> gram;
    buildBasis(kGrid, window, values, middle(values), basis_, gram.data());
    mean_ = gram(kConstant, kSelf);
    variance_ = gram(kSelf, kSelf) - square(mean_);
    means_ = gram.col(kConstant).head<kWarpParameters>();
    withSelf_ = gram.col(kSelf).head<kWarpParameters>() - mean_ * means_;
    normal_ = (gram.topLeftCorner<kWarpParameters, kWarpParameters>() - means_ * means_.transpose() -
               withSelf_ * withSelf_.transpose() / variance_) /
              variance_;
  }

  float variance() const { return variance_; }
  const Matrix6& normal() const { return normal_; }

  /// Edges and smooth gradients correlate with anything.
  bool hasStructure() const {
    if (!(variance_ > square(kMinDeviation))) return false;
    const Eigen::Matrix2d shift = normal_.topLeftCorner<2, 2>().cast<double>();
    return shift.trace() - dominantAxis(shift).value > kMinStructure;
  }

  /// The correlation with another patch, and the right side of the normal equations.
  std::pair<float, Vector6> compare(const AlignmentValues& other) const {
    const auto sums = projectOnBasis(basis_, other, middle(other));
    const float mean = sums[kConstant];
    const float scale = 1 / std::sqrt(variance_ * (sums[kBasisSize] - square(mean)));
    const float correlation = (sums[kSelf] - mean_ * mean) * scale;
    const Vector6 slope =
        (Eigen::Map<const Vector6>(sums.data()) - mean * means_) * scale - correlation / variance_ * withSelf_;
    return {correlation, slope};
  }

 private:
  static constexpr int kConstant = kWarpParameters;
  static constexpr int kSelf = kWarpParameters + 1;

  static float middle(const AlignmentValues& patch) { return patch[kMiddleSample]; }

  AlignmentBasis basis_;
  float mean_;
  float variance_;
  Vector6 means_;
  Vector6 withSelf_;
  Matrix6 normal_;
};

double coreCorrelation(const AlignmentValues& first, const AlignmentValues& second) {
  static const AlignmentValues kCore = withUnitSum(kGrid.window(kCoreSigma));
  const auto [varianceFirst, varianceSecond, covariance] = patchCovariance(kCore, first, second);
  return covariance / std::sqrt(std::max(varianceFirst * varianceSecond, std::numeric_limits<float>::min()));
}

}  // namespace

AnchorPatch::AnchorPatch(const Pyramid& image, const Frame& steps) : frame(steps), imageSize(image.image().size()) {
  PatchSampler(image, frame.axes, kBlur).sample(frame, kGrid, values);
}

std::optional<Alignment> alignPatches(const Pyramid& anchor, const Pyramid& target, const Eigen::Vector2d& point,
                                      const Placement& guess, double step, bool ownSurface) {
  const AnchorPatch patch(anchor, {point, SharedPixels(guess.linear).inA * step});
  std::optional<Alignment> found = alignPatch(patch, target, guess, ownSurface);
  if (found) std::tie(found->step, found->uncertainty) = std::pair(step, step * found->uncertainty);
  return found;
}

std::optional<Alignment> alignPatch(const AnchorPatch& anchor, const Pyramid& target, const Placement& guess,
                                    bool ownSurface) {
  const Frame& source = anchor.frame;
  const Frame start{guess.point, guess.linear * source.axes};
  if (!isMostlyInside(anchor.imageSize, source) || !isMostlyInside(target.image().size(), start)) return std::nullopt;
  static const AlignmentValues kWindow = withUnitSum(kGrid.window(kWindowSigma));
  AlignmentValues window = kWindow;
  leaveOutPastBorder(anchor.imageSize, source, window);
  leaveOutPastBorder(target.image().size(), start, window);
  if (ownSurface) {
    AlignmentValues own = anchor.values;
    Row(window.data()) *= ((Row(own.data()) - own[kMiddleSample]).abs() / (-2 * kUnlikeGrey)).exp();
    window = withUnitSum(window);
  }
  const Template patch(anchor.values, window);
  if (!patch.hasStructure()) return std::nullopt;
  Matrix6 normal = patch.normal();
  normal.diagonal().tail<4>().array() += kShapeStiffness;
  const Eigen::LLT<Matrix6> solver(normal);

  const PatchSampler sampler(target, start.axes, kBlur);
  AlignmentValues values;
  // The target's patch is `start` after this warp of the samples.
  Eigen::Matrix2f linear = Eigen::Matrix2f::Identity();
  Eigen::Vector2f shift = Eigen::Vector2f::Zero();
  const auto current = [&] {
    return Frame{start.centre + start.axes * shift.cast<double>(), start.axes * linear.cast<double>()};
  };
  for (int iteration = 0; iteration < kMaxIterations; ++iteration) {
    sampler.sample(current(), kGrid, values);
    auto [correlation, slope] = patch.compare(values);
    if (!(correlation > kHopeless[std::min<std::size_t>(iteration, kHopeless.size() - 1)])) break;
    slope /= std::max(correlation, kHopeless.back());
    slope.tail<4>() +=
        kShapeStiffness * Eigen::Vector4f(linear(0, 0) - 1, linear(0, 1), linear(1, 0), linear(1, 1) - 1);
    const Vector6 change = solver.solve(slope);
    linear *= (Eigen::Matrix2f() << 1 + change[2], change[3], change[4], 1 + change[5]).finished().inverse();
    shift -= linear * change.head<2>();
    if (!(shift.norm() < kMaxTravel)) break;
    if (change.head<2>().norm() > kSettled &&
        (iteration + 1 < kMaxIterations || change.head<2>().norm() > 4 * kSettled))
      continue;

    const Frame found = current();
    const Placement placement{found.centre, found.axes * source.axes.inverse()};
    if (!isPlausible(placement.linear)) break;
    const Eigen::Matrix2d spread = solver.solve(Matrix6::Identity().leftCols<2>()).topRows<2>().cast<double>();
    constexpr double kLeastVariance = 1e-6;  // keeps the covariance invertible where the patches are identical
    const double noise = std::max(kLeastVariance, 1 / square<double>(correlation) - 1) / kIndependentSamples;
    return Alignment{placement,
                     std::min(1.0F, correlation),
                     coreCorrelation(anchor.values, values),
                     std::sqrt(noise * dominantAxis(spread).value),
                     1,
                     noise * found.axes * spread * found.axes.transpose(),
                     patch.variance()};
  }
  return Alignment{guess};
}

double coreCorrelationAt(const AnchorPatch& anchor, const Pyramid& target, const Placement& place) {
  return coreCorrelation(anchor.values, AnchorPatch(target, {place.point, place.linear * anchor.frame.axes}).values);
}

double centreMismatch(const Pyramid& anchor, const Pyramid& target, const Eigen::Vector2d& point,
                      const Placement& place, double step) {
  static const AlignmentValues kNearness = [] {
    AlignmentValues weights = kGrid.window(kWindowSigma);
    for (std::size_t i = 0; i < weights.size(); ++i)
      weights[i] = weights[i] > 0 ? std::exp(-std::hypot(kGrid.u[i], kGrid.v[i]) / kUnlikeDistance) : 0;
    return weights;
  }();
  const Frame source{point, SharedPixels(place.linear).inA * step};
  const Frame there{place.point, place.linear * source.axes};
  AlignmentValues first, second, window = kNearness;
  PatchSampler(anchor, source.axes, kBlur).sample(source, kGrid, first);
  PatchSampler(target, there.axes, kBlur).sample(there, kGrid, second);
  Row weights(window.data());
  weights *= (((Row(first.data()) - first[kMiddleSample]).abs() + (Row(second.data()) - second[kMiddleSample]).abs()) /
              -kUnlikeGrey)
                 .max(-30)
                 .exp();
  weights /= weights.sum();
  const auto [varianceFirst, varianceSecond, covariance] = patchCovariance(window, first, second);
  static const AlignmentValues kWhole = withUnitSum(kGrid.window(kWindowSigma));
  const double boldness =
      std::pow(patchCovariance(kWhole, first, first)[0] / square(kUsualContrast), kBoldnessPower / 2);
  return boldness *
         (1 - covariance / std::sqrt(std::max(varianceFirst * varianceSecond, std::numeric_limits<float>::min())));
}

}  // namespace affmatch::detail
