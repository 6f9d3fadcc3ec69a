#include "imaging/global_search.hpp"

#include <Eigen/LU>
#include <complex>
#include <opencv2/imgproc.hpp>

#include "base/numeric.hpp"
#include "imaging/patch_sampler.hpp"
#include "threads/parallel.hpp"

namespace affmatch::detail {
namespace {

constexpr int kCanvas = 128;         // samples
constexpr double kSmallerSide = 56;  // samples, of a square with the area of the image that shows less
constexpr int kTurns = 44;
constexpr int kScalesPerOctave = 5;
constexpr float kSmallOverlap = 0.1F;  // of the greatest energy; tempers the scores of smaller overlaps
constexpr double kSamePose = 0.12;     // of the first image's side

constexpr double kTemplateSide = 20;  // samples
constexpr double kTemplateScalesPerOctave = 4;
constexpr int kTemplateZoomIn = 3;          // scales by which the template may be larger than its copy
constexpr double kMaxSearchedPixels = 2e6;  // at one scale
constexpr int kTemplateTurns = 16;
constexpr int kPeaksPerScale = 3;
constexpr double kTemplateBlur = 0.8;  // samples

constexpr double kShiftSide = 224;  // samples, of the larger image
constexpr int kShiftMeanBox = 9;    // samples
constexpr int kShiftPeakBox = 7;
constexpr float kShiftNoise = 0.004F;  // of the grey range

struct Scored {
  double score;
  Affinity map;
};

double sideOf(cv::Size size) { return std::sqrt(static_cast<double>(size.width) * size.height); }

Eigen::Vector2d middleOf(cv::Size size) { return {(size.width - 1) / 2.0, (size.height - 1) / 2.0}; }

std::vector<Affinity> bestDistinct(std::vector<Scored> found, cv::Size from, std::size_t count) {
  std::stable_sort(found.begin(), found.end(), [](const Scored& p, const Scored& q) { return p.score > q.score; });
  std::vector<Affinity> best;
  for (const Scored& next : found) {
    const auto isSame = [&](const Affinity& known) {
      const Eigen::Matrix2d back = known.linear.inverse();
      const double shift = (back * (next.map(middleOf(from)) - known(middleOf(from)))).norm() / sideOf(from);
      return shift < kSamePose && (back * next.map.linear - Eigen::Matrix2d::Identity()).norm() < 2.5 * kSamePose;
    };
    if (best.size() < count && next.score > 0 && std::none_of(best.begin(), best.end(), isSame))
      best.push_back(next.map);
  }
  return best;
}

/// The spectra of the structure's two parts and of its energy, on a canvas whose middle is the image's.
struct Canvas {
  using Spectrum = Eigen::Map<const Eigen::ArrayXcf>;
  Frame grid;
  std::array<cv::Mat, 3> spectra;

  Canvas() = default;
  Canvas(const StructureField& field, const Eigen::Matrix2d& steps)
      : grid{middleOf(field.size()) - steps * middleOf({kCanvas, kCanvas}), steps} {
    const auto [real, imaginary] = field.render(grid, {kCanvas, kCanvas});
    cv::dft(real, spectra[0], cv::DFT_COMPLEX_OUTPUT);
    cv::dft(imaginary, spectra[1], cv::DFT_COMPLEX_OUTPUT);
    cv::dft(real.mul(real) + imaginary.mul(imaginary), spectra[2], cv::DFT_COMPLEX_OUTPUT);
  }

  Spectrum operator[](std::size_t i) const {
    return {spectra[i].ptr<std::complex<float>>(), Eigen::Index{kCanvas} * kCanvas};
  }
};

/// The score of a shift is sum Re(z conj(z')) / sqrt(sum |z|^2 |z'|^2), which by chance has one spread at every
/// overlap.
Scored bestShift(const Canvas& from, const Canvas& to) {
  // Both sums are real, so one inverse transform gives them as its two parts.
  Eigen::ArrayXcf product = from[0].conjugate() * to[0] + from[1].conjugate() * to[1] +
                            std::complex<float>(0, 1) * (from[2].conjugate() * to[2]);
  cv::Mat sums(kCanvas, kCanvas, CV_32FC2, product.data());
  cv::dft(sums, sums, cv::DFT_INVERSE);
  const Eigen::ArrayXf agreement = product.real(), energy = product.imag();
  const Eigen::ArrayXf scores = agreement / (energy.max(0) + kSmallOverlap * energy.maxCoeff() + 1).sqrt();
  const float score = scores.maxCoeff();
  const auto at = static_cast<int>(std::find(scores.data(), scores.data() + scores.size(), score) - scores.data());
  const auto unwrapped = [](int shift) { return shift < kCanvas / 2 ? shift : shift - kCanvas; };
  const Eigen::Vector2d shift(unwrapped(at % kCanvas), unwrapped(at / kCanvas));
  return {score, affinityBetween(from.grid, {to.grid.centre + to.grid.axes * shift, to.grid.axes})};
}

/// Of `part` within `whole`, which shows at least as much.
std::vector<Scored> similaritiesWithin(const StructureField& part, const StructureField& whole, int firstScale) {
  std::vector<Canvas> scales(kScalesPerOctave + 1 - firstScale);
  parallelFor(scales.size(), 1, [&](std::size_t i) {
    const double side = kSmallerSide * std::exp2((static_cast<double>(i) + firstScale) / kScalesPerOctave);
    scales[i] = Canvas(whole, sideOf(whole.size()) / side * Eigen::Matrix2d::Identity());
  });
  return parallelCollect<Scored>(kTurns, 1, [&](std::size_t turn, std::size_t /*end*/, std::vector<Scored>& found) {
    const Canvas turned(part,
                        sideOf(part.size()) / kSmallerSide * rotationBy(2 * kPi * static_cast<double>(turn) / kTurns));
    for (const Canvas& scale : scales) found.push_back(bestShift(turned, scale));
  });
}

cv::Mat1f shrunk(const Pyramid& image, double step) {
  const Frame grid{{0, 0}, step * Eigen::Matrix2d::Identity()};
  const cv::Size size(cvFloor((image.image().cols - 1) / step) + 1, cvFloor((image.image().rows - 1) / step) + 1);
  return render(PatchSampler(image, grid.axes, kTemplateBlur), grid, size);
}

/// A template as a turned camera would see it, and the map from its pixels to these samples.
struct Pattern {
  cv::Mat1f values;
  Affinity toSamples;
};

/// The largest upright rectangle of the template's shape that lies within it.
Pattern patternOf(const Pyramid& small, double step, int turn) {
  const Eigen::Matrix2d steps = step * rotationBy(2 * kPi * turn / kTemplateTurns);
  const Eigen::Vector2d middle = middleOf(small.image().size());
  Eigen::Vector2d half = std::abs(steps(0, 0)) >= std::abs(steps(0, 1)) ? middle : Eigen::Vector2d(middle.reverse());
  half *= (middle.array() / (steps.cwiseAbs() * half).array()).minCoeff();
  const cv::Size size(cvFloor(2 * half.x()) + 1, cvFloor(2 * half.y()) + 1);
  const Frame grid{middle - steps * middleOf(size), steps};
  return {render(PatchSampler(small, steps, kTemplateBlur), grid, size),
          affinityBetween(grid, Frame{{0, 0}, Eigen::Matrix2d::Identity()})};
}

/// The image's detail, with its contrast evened out, in the corner of a canvas of zeros.
cv::Mat1f detailOn(cv::Size canvas, const cv::Mat1f& image) {
  cv::Mat1f mean;
  cv::blur(image, mean, {kShiftMeanBox, kShiftMeanBox});
  const cv::Mat1f detail = image - mean;
  cv::blur(cv::abs(detail), mean, {kShiftMeanBox, kShiftMeanBox});
  cv::Mat1f result(canvas, 0.0F);
  cv::divide(detail, mean + kShiftNoise, result({{}, image.size()}));
  return result;
}

}  // namespace

std::vector<Affinity> likelyShifts(const Pyramid& a, const Pyramid& b, std::size_t count,
                                   const std::function<bool(const Eigen::Vector2d&)>& allows) {
  const double step = std::max({1.0, sideOf(a.image().size()) / kShiftSide, sideOf(b.image().size()) / kShiftSide});
  const std::array images{shrunk(a, step), shrunk(b, step)};
  const cv::Size from = images[0].size(), to = images[1].size();
  const cv::Size canvas(cv::getOptimalDFTSize(from.width + to.width), cv::getOptimalDFTSize(from.height + to.height));
  const auto spectra = forBoth([&](std::size_t side) {
    cv::Mat1f spectrum;
    cv::dft(detailOn(canvas, images[side]), spectrum);
    return spectrum;
  });
  cv::Mat1f sums, highest;
  cv::mulSpectrums(spectra[1], spectra[0], sums, 0, true);
  cv::dft(sums, sums, cv::DFT_INVERSE | cv::DFT_REAL_OUTPUT);
  cv::dilate(sums, highest, cv::Mat1b::ones(kShiftPeakBox, kShiftPeakBox));
  std::vector<Scored> found;
  for (int y = 1 - from.height; y < to.height; ++y) {
    for (int x = 1 - from.width; x < to.width; ++x) {
      const cv::Point at((x + canvas.width) % canvas.width, (y + canvas.height) % canvas.height);
      if (sums(at) < highest(at) || !(sums(at) > 0) || !allows(step * Eigen::Vector2d(x, y))) continue;
      // By chance, the sum grows with the root of the overlap.
      const double overlap = (cv::Rect({x, y}, from) & cv::Rect({}, to)).area() + square(kShiftMeanBox);
      found.push_back({sums(at) / std::sqrt(overlap), {Eigen::Matrix2d::Identity(), step * Eigen::Vector2d(x, y)}});
    }
  }
  std::stable_sort(found.begin(), found.end(), [](const Scored& p, const Scored& q) { return p.score > q.score; });
  std::vector<Affinity> best;
  for (std::size_t i = 0; i < std::min(count, found.size()); ++i) best.push_back(found[i].map);
  return best;
}

std::vector<Affinity> likelySimilarities(const StructureField& a, const StructureField& b, std::size_t count) {
  std::vector<Scored> found = similaritiesWithin(a, b, 0);
  for (const auto& [score, map] : similaritiesWithin(b, a, 1)) {
    const Eigen::Matrix2d linear = map.linear.inverse();
    found.push_back({score, {linear, -linear * map.offset}});
  }
  return bestDistinct(std::move(found), a.size(), count);
}

std::vector<Affinity> likelyPlaces(const Pyramid& small, const Pyramid& large, std::size_t count, bool turned) {
  const double step = std::max(1.0, sideOf(small.image().size()) / kTemplateSide);
  std::vector<Pattern> patterns;
  for (int turn = turned ? 1 : 0; turn < (turned ? kTemplateTurns : 1); ++turn)
    patterns.push_back(patternOf(small, step, turn));
  std::vector<double> zooms;
  for (int k = -kTemplateZoomIn;; ++k) {
    const double zoom = std::exp2(k / kTemplateScalesPerOctave);
    if (zoom * sideOf(small.image().size()) > sideOf(large.image().size())) break;
    if (sideOf(large.image().size()) / (zoom * step) < std::sqrt(kMaxSearchedPixels)) zooms.push_back(zoom);
  }
  zooms.push_back(std::min(large.image().cols / static_cast<double>(small.image().cols),
                           large.image().rows / static_cast<double>(small.image().rows)));  // a thumbnail
  const auto searchScale = [&](std::size_t i, std::size_t /*end*/, std::vector<Scored>& found) {
    const cv::Mat1f scene = shrunk(large, zooms[i] * step);
    for (const auto& [pattern, toSamples] : patterns) {
      if (scene.cols < pattern.cols || scene.rows < pattern.rows) continue;
      cv::Mat1f scores;
      cv::matchTemplate(scene, pattern, scores, cv::TM_CCOEFF_NORMED);
      for (int peak = 0; peak < kPeaksPerScale; ++peak) {
        double score = 0;
        cv::Point at;
        cv::minMaxLoc(scores, nullptr, &score, nullptr, &at);
        // A smaller pattern correlates better by chance.
        const double significance = std::atanh(std::min(score, 0.99)) * sideOf(pattern.size());
        const double pixels = zooms[i] * step;
        found.push_back(
            {significance, {pixels * toSamples.linear, pixels * (toSamples.offset + Eigen::Vector2d(at.x, at.y))}});
        scores(cv::Rect(at - cv::Point(pattern.size()) / 2, pattern.size()) & cv::Rect({}, scores.size())) = 0;
      }
    }
  };
  return bestDistinct(parallelCollect<Scored>(zooms.size(), 1, searchScale), small.image().size(), count);
}

}  // namespace affmatch::detail
