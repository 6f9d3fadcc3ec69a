#include "features/views.hpp"

#include <Eigen/LU>
#include <opencv2/imgproc.hpp>

#include "affmatch/geometry/transform.hpp"
#include "base/numeric.hpp"
#include "base/parallel.hpp"
#include "features/describe.hpp"
#include "features/prepared_image.hpp"
#include "features/shape.hpp"
#include "imaging/patch_sampler.hpp"

namespace affmatch::detail {
namespace {

constexpr double kTilt = 2.8;
constexpr int kTiltDirections = 4;       // over 180 degrees
constexpr double kMaxElongation = 2.5;   // of a region in the image, over that of the view's pixel
constexpr double kViewBlur = 0.8;        // in the view's pixels
constexpr double kMaxViewSource = 1e6;   // pixels; larger images are reduced first
constexpr double kPixelsPerRegion = 80;  // at least; a small image has no more that differ
constexpr double kSurroundings = 5;      // detection scales from a peak; about what its descriptor sees
constexpr double kNoiseFloor = 0.005;    // of the grey range

struct View {
  cv::Mat1w pixels;
  Affinity toImage;
};

View renderView(const Pyramid& source, const Eigen::Matrix2d& steps) {
  const Eigen::Vector2d extent(source.image().cols - 1, source.image().rows - 1);
  const Eigen::Vector2d span = steps.inverse().cwiseAbs() * extent;
  View view{{}, {steps, (extent - steps * span) / 2}};
  const cv::Size size(cvFloor(span.x()) + 1, cvFloor(span.y()) + 1);
  render(PatchSampler(source, steps, kViewBlur), {view.toImage.offset, steps}, size)
      .convertTo(view.pixels, CV_16U, kWhite);
  return view;
}

/// All peaks, each as strong as its contrast over that of its surroundings. The image's own features hold its boldest
/// structure already. If that has not matched, faint and fine marks on a quiet surface are the likeliest to.
std::vector<Detection> findProminentPeaks(const Pyramid& pyramid, const RegionFilter& usable) {
  const cv::Mat1w& pixels = pyramid.image();
  std::vector<Detection> peaks = findScalePeaks(pyramid, Detector::HessianAffine, pixels.total(), usable);
  cv::Mat1d sums;
  cv::Mat1d squares;
  cv::integral(pixels, sums, squares, CV_64F, CV_64F);
  for (Detection& peak : peaks) {
    const double scale = peak.frame.axes(0, 0);
    const int reach = cvRound(kSurroundings * scale);
    const cv::Rect box = cv::Rect(cvRound(peak.frame.centre.x()) - reach, cvRound(peak.frame.centre.y()) - reach,
                                  2 * reach + 1, 2 * reach + 1) &
                         cv::Rect({}, pixels.size());
    const auto mean = [&](const cv::Mat1d& table) {
      return (table(box.br()) - table(box.y, box.br().x) - table(box.br().y, box.x) + table(box.tl())) / box.area();
    };
    const double deviation = std::sqrt(std::max(0.0, mean(squares) - square(mean(sums)))) / kWhite;
    peak.strength /= std::pow(static_cast<float>(scale), kScalePower) * static_cast<float>(deviation + kNoiseFloor);
  }
  return peaks;
}

/// The features of the view whose pixels have the sides `steps` in the image, mapped back.
Features detectInView(const PreparedImage& image, const Eigen::Matrix2d& steps, std::size_t count, bool adapt) {
  const View view = renderView(image.pyramid(), steps);
  const Pyramid pyramid(view.pixels, kViewBlur);
  const auto usable = [&](const Frame& region) { return image.holds(transformed(region, view.toImage)); };
  auto regions = RegionSelector(pyramid, adapt).offer(findProminentPeaks(pyramid, usable), usable).takeUpTo(count);
  // A region that is long in the view's own direction of tilt maps back to a needle, which is an edge.
  const auto elongation = [](const Eigen::Matrix2d& axes) { return axes.squaredNorm() / axes.determinant(); };
  const auto isNeedle = [&](const Detection& region) {
    return elongation(steps * region.frame.axes) > kMaxElongation * elongation(steps);
  };
  regions.erase(std::remove_if(regions.begin(), regions.end(), isNeedle), regions.end());
  Features features = orientRegions(pyramid, regions);
  features.descriptors = describeFrames(pyramid, features.frames);
  for (Frame& frame : features.frames) frame = transformed(frame, view.toImage);
  return features;
}

/// By how much to shrink the image first, so that its views stay small.
double reductionFor(const PreparedImage& image) {
  // Turned, a long narrow image needs a canvas of about half its length squared.
  const double canvas = std::max(image.area(), square<double>(image.size().width + image.size().height) / 5);
  return std::max(1.0, std::sqrt(canvas / kMaxViewSource));
}

std::size_t regionsPerRound(const PreparedImage& image) {
  const double area = image.area() / square(reductionFor(image));
  return std::min(defaultRegionCount(area), cvCeil(area / kPixelsPerRegion));
}

}  // namespace

Features detectInViews(const PreparedImage& image) {
  if (image.pyramid().octaves().empty()) return {};
  std::vector<Features> found(kTiltDirections);
  parallelFor(found.size(), 1, [&](std::size_t i) {
    const Eigen::Matrix2d turn = rotationBy(kPi * static_cast<double>(i) / kTiltDirections + kPi / 2);
    const Eigen::Matrix2d steps = reductionFor(image) * turn * Eigen::Vector2d(1, kTilt).asDiagonal();
    found[i] = detectInView(image, steps, regionsPerRound(image) / kTiltDirections, true);
  });
  Features features;
  for (const Features& part : found) append(features, part);
  return features;
}

std::array<Features, 2> detectRectified(const PreparedImage& a, const Eigen::Matrix2d& stepsInA, const PreparedImage& b,
                                        const Eigen::Matrix2d& stepsInB) {
  if (a.pyramid().octaves().empty() || b.pyramid().octaves().empty()) return {};
  const double reduction = std::max(
      {1.0, reductionFor(a) / std::sqrt(stepsInA.determinant()), reductionFor(b) / std::sqrt(stepsInB.determinant())});
  std::array<Features, 2> found;
  // The views already agree in shape, so adapting it would only add noise.
  parallelFor(2, 1, [&](std::size_t i) {
    const PreparedImage& image = i == 0 ? a : b;
    found[i] = detectInView(image, reduction * (i == 0 ? stepsInA : stepsInB), regionsPerRound(image), false);
  });
  return found;
}

}  // namespace affmatch::detail
