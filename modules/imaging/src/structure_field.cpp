#include "imaging/structure_field.hpp"

#include <Eigen/LU>
#include <complex>
#include <numeric>
#include <opencv2/imgproc.hpp>

#include "base/numeric.hpp"
#include "imaging/patch_sampler.hpp"
#include "threads/parallel.hpp"

namespace affmatch::detail {
namespace {

// In a level's samples.
constexpr double kGradientBlur = 0.9;
constexpr int kEnergyBox = 7;  // two passes of a box make a sigma of 0.41 times its width
constexpr int kMeanBox = 15;
constexpr int kMargin = 2;  // beside the border and what is unusable, an edge is not the scene's

constexpr float kMinEnergy = 1e-6F;      // a gradient of a quarter of an 8-bit level
constexpr float kRange = 3;              // of the stored values; each part of z lies within 1.5 of zero
constexpr double kBlack = kWhite / 100;  // what a warp left empty is no brighter, after JPEG
constexpr double kBrightColour = kWhite / 4;
constexpr double kMinFillShare = 0.005;  // of the image
constexpr int kMedianSamples = 5000;

/// Black areas that touch the border: what a scanner, a warp or a round lens leaves empty.
cv::Mat1b blackFill(const cv::Mat1w& pixels, const std::vector<cv::Mat>& colours) {
  constexpr int kFilled = 1;
  cv::Mat1b black = pixels <= kBlack;
  if (!colours.empty()) {  // the darkest grey may be a bright colour
    cv::Mat1b coloured = cv::max(cv::max(colours[0], colours[1]), colours[2]) > kBrightColour;
    cv::resize(coloured, coloured, pixels.size(), 0, 0, cv::INTER_NEAREST);
    black.setTo(0, coloured);
  }
  cv::copyMakeBorder(black.clone(), black, 1, 1, 1, 1, cv::BORDER_CONSTANT, 255);
  cv::floodFill(black, {0, 0}, kFilled);
  const cv::Mat1b fill = black({1, 1, pixels.cols, pixels.rows}) == kFilled;
  return cv::countNonZero(fill) > kMinFillShare * static_cast<double>(pixels.total()) ? fill : cv::Mat1b();
}

/// Stretched to 16 bits. None for a grey image.
std::vector<cv::Mat> differingChannels(const cv::Mat& colour) {
  if (colour.empty()) return {};
  cv::Mat stretched;
  cv::normalize(colour.reshape(1), stretched, 0, kWhite, cv::NORM_MINMAX, CV_16U);
  std::vector<cv::Mat> channels;
  cv::split(stretched.reshape(3), channels);
  if (cv::norm(channels[0], channels[1]) == 0 && cv::norm(channels[0], channels[2]) == 0) return {};
  return channels;
}

cv::Mat1f smoothed(const cv::Mat1f& values, int box) {
  cv::Mat1f result;
  cv::blur(values, result, {box, box});
  cv::blur(result, result, {box, box});
  return result;
}

float usableMedian(const cv::Mat1f& values, const cv::Mat1b& unusable) {
  std::vector<float> some{0};
  const auto count = static_cast<int>(values.total());
  for (int i = 0; i < count; i += count / kMedianSamples | 1) {
    if (unusable(i) == 0) some.push_back(values(i));
  }
  return medianOf(std::move(some));
}

void addSquaredGradients(const cv::Mat1f& image, std::array<cv::Mat1f, 2>& parts, cv::Mat1f& energy) {
  constexpr std::size_t kRowsPerPart = 64;
  parallelFor(image.rows - 2, kRowsPerPart, [&](int inner) {
    const int y = inner + 1;
    const float *above = image[y - 1], *row = image[y], *below = image[y + 1];
    float *real = parts[0][y], *imaginary = parts[1][y], *sum = energy[y];
    for (int x = 1, end = image.cols - 1; x < end; ++x) {
      const float gx = (row[x + 1] - row[x - 1]) / 2, gy = (below[x] - above[x]) / 2;
      real[x] += gx * gx - gy * gy;
      imaginary[x] += 2 * gx * gy;
      sum[x] += gx * gx + gy * gy;
    }
  });
}

}  // namespace

StructureField::StructureField(const GreyImage& image, const Pyramid& grey)
    : grey_(grey),
      finestStep_(std::max(1.0, std::sqrt(static_cast<double>(image.pixels.total())) / kMaxStructureSide)) {
  const std::vector<cv::Mat> channels = differingChannels(image.colour);
  colours_.assign(channels.size(), grey);
  parallelInvoke([&] { runTasks(channels.size(), [&](std::size_t i) { colours_[i] = Pyramid(channels[i]); }); },
                 [&] { unusable_ = blackFill(image.pixels, channels); });
  if (!image.inside.empty()) unusable_ = unusable_.empty() ? image.inside == 0 : unusable_ | (image.inside == 0);
}

const StructureField::Planes& StructureField::levelNear(double step) const {
  const int level = std::clamp(cvRound(2 * std::log2(step / finestStep_)), 0, kLevels - 1);
  made_[level].call([&] { levels_[level] = makeLevel(finestStep_ * std::exp2(level / 2.0)); });
  return levels_[level];
}

StructureField::Planes StructureField::makeLevel(double step) const {
  const cv::Size whole = grey_.image().size();
  const cv::Size size(std::max(2, cvFloor((whole.width - 1) / step) + 1),
                      std::max(2, cvFloor((whole.height - 1) / step) + 1));
  std::array parts{cv::Mat1f(size, 0.0F), cv::Mat1f(size, 0.0F)};
  cv::Mat1f energy(size, 0.0F);
  const auto add = [&](const Pyramid& channel, double reduction) {
    const Frame grid{Eigen::Vector2d::Constant((1 / reduction - 1) / 2),
                     step / reduction * Eigen::Matrix2d::Identity()};
    addSquaredGradients(detail::render(PatchSampler(channel, grid.axes, kGradientBlur), grid, size), parts, energy);
  };
  if (colours_.empty()) add(grey_, 1);
  for (const Pyramid& channel : colours_) add(channel, colourStep(whole));

  cv::Mat1b unusable(size, 0);
  if (!unusable_.empty()) {
    cv::warpAffine(unusable_, unusable, cv::Matx23d(step, 0, 0, 0, step, 0), size,
                   cv::INTER_NEAREST | cv::WARP_INVERSE_MAP);
  }
  cv::dilate(unusable, unusable, cv::Mat(), {-1, -1}, kMargin, cv::BORDER_CONSTANT, 255);
  energy.setTo(0, unusable);
  const cv::Mat1f scale = energy + smoothed(energy, kEnergyBox) / 2 + (usableMedian(energy, unusable) / 2 + kMinEnergy);
  return forBoth([&](std::size_t i) {
    cv::divide(parts[i], scale, parts[i]);
    parts[i].setTo(0, unusable);
    parts[i] -= smoothed(parts[i], kMeanBox);
    parts[i].setTo(0, unusable);
    Level plane{{}, step};
    parts[i].convertTo(plane.samples, CV_16U, kWhite / kRange, kWhite / 2);
    return plane;
  });
}

void StructureField::sample(const Frame& frame, const float* u, const float* v, int count, float* real,
                            float* imaginary) const {
  const Eigen::Matrix2d& m = frame.axes;
  const Planes& planes = levelNear(std::sqrt(std::abs(m.determinant())));
  PatchSampler(planes[0]).sample(frame, u, v, count, real);
  PatchSampler(planes[1]).sample(frame, u, v, count, imaginary);
  // A gradient g becomes p g + q conj(g), and so z becomes p^2 z + q^2 conj(z), plus a constant that its mean took.
  const std::complex<double> p(m(0, 0) + m(1, 1), m(0, 1) - m(1, 0)), q(m(0, 0) - m(1, 1), m(0, 1) + m(1, 0));
  const double gain = kRange / (std::norm(p) + std::norm(q));
  const std::complex<float> sum(gain * (p * p + q * q)), difference(gain * (p * p - q * q));
  for (int i = 0; i < count; ++i) {
    const float x = real[i] - 0.5F, y = imaginary[i] - 0.5F;
    real[i] = sum.real() * x - difference.imag() * y;
    imaginary[i] = sum.imag() * x + difference.real() * y;
  }
}

std::array<cv::Mat1f, 2> StructureField::render(const Frame& grid, cv::Size size) const {
  const int count = paddedToVectors(size.width);
  std::vector<float> u(count);
  std::iota(u.begin(), u.end(), 0.0F);
  const std::vector<float> v(count, 0.0F);
  cv::Mat1f real(size.height, count), imaginary(size.height, count);
  for (int y = 0; y < size.height; ++y)
    sample({grid.centre + y * grid.axes.col(1), grid.axes}, u.data(), v.data(), count, real[y], imaginary[y]);
  return {real.colRange(0, size.width), imaginary.colRange(0, size.width)};
}

}  // namespace affmatch::detail
