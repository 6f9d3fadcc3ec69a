#include "features/views.hpp"

#include <Eigen/LU>
#include <opencv2/imgproc.hpp>

#include "affmatch/geometry/transform.hpp"
#include "base/numeric.hpp"
#include "features/describe.hpp"
#include "features/prepared_image.hpp"
#include "features/shape.hpp"
#include "imaging/patch_sampler.hpp"
#include "threads/parallel.hpp"

namespace affmatch::detail {
namespace {

constexpr double kTilt = 2.8;
constexpr int kTiltDirections = 4;           // over 180 degrees
constexpr double kMaxElongation = 2.5;       // of a region in the image, over that of the view's pixel
constexpr double kViewBlur = 0.8;            // in the view's pixels
constexpr double kMaxViewSource = 1e6;       // pixels; larger images are reduced first
constexpr double kPixelsPerRegion = 80;      // at least; a small image has no more that differ
constexpr double kSurroundings = 5;          // detection scales from a peak; about what its descriptor sees
constexpr double kNoiseFloor = 0.005;        // of the grey range
constexpr double kMaxResidualTilt = 1.8;     // of a plane in the view that serves it; the tilted views leave no gap
constexpr double kMaxOverlapOnPlanes = 0.8;  // high, since one peak may take the shapes of several planes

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

/// Turns a view's peaks into its regions.
using SelectRegions = std::function<std::vector<Detection>(
    const Pyramid& view, const Affinity& toImage, const std::vector<Detection>& peaks, const RegionFilter& usable)>;

SelectRegions strongestRegions(std::size_t count, bool adapt) {
  return [=](const Pyramid& view, const Affinity& /*toImage*/, const std::vector<Detection>& peaks,
             const RegionFilter& usable) { return RegionSelector(view, adapt).offer(peaks, usable).takeUpTo(count); };
}

/// Each peak as a circle on each of the three planes that the view shows nearly from the front.
SelectRegions circlesOnPlanes(std::size_t count, const Eigen::Matrix3d& vanishingPoints) {
  return [=](const Pyramid& view, const Affinity& toImage, const std::vector<Detection>& peaks,
             const RegionFilter& usable) {
    std::vector<Detection> circles;
    for (const Detection& peak : peaks) {
      // The images of equal steps along the three directions.
      const Eigen::Matrix<double, 2, 3> steps =
          toImage.linear.inverse() *
          (vanishingPoints.topRows<2>() - toImage(peak.frame.centre) * vanishingPoints.row(2));
      for (int axis = 0; axis < 3; ++axis) {
        Eigen::Matrix2d shape;
        shape << steps.col(axis), steps.col((axis + 1) % 3);
        if (shape.determinant() < 0) shape.col(0) *= -1;
        shape /= std::sqrt(shape.determinant());
        if (shape.squaredNorm() < kMaxResidualTilt + 1 / kMaxResidualTilt)
          circles.push_back({{peak.frame.centre, shape * peak.frame.axes}, peak.strength});
      }
    }
    return RegionSelector(view, false, kMaxOverlapOnPlanes).offer(circles, usable).takeUpTo(count);
  };
}

/// The features of the view whose pixels have the sides `steps` in the image, mapped back.
Features detectInView(const PreparedImage& image, const Eigen::Matrix2d& steps, const SelectRegions& select) {
  const View view = renderView(image.pyramid(), steps);
  const Pyramid pyramid(view.pixels, kViewBlur);
  const auto usable = [&](const Frame& region) { return image.holds(transformed(region, view.toImage)); };
  std::vector<Detection> regions = select(pyramid, view.toImage, findProminentPeaks(pyramid, usable), usable);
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

/// A view after the last tilted one has no tilt.
Features detectInFirstViews(const PreparedImage& image, int views, const SelectRegions& select) {
  if (image.pyramid().octaves().empty()) return {};
  std::vector<Features> found(views);
  parallelFor(found.size(), 1, [&](std::size_t i) {
    const Eigen::Matrix2d turn = rotationBy(kPi * static_cast<double>(i) / kTiltDirections + kPi / 2);
    const Eigen::Vector2d sides(1, i < kTiltDirections ? kTilt : 1);
    found[i] = detectInView(image, reductionFor(image) * turn * sides.asDiagonal(), select);
  });
  Features features;
  for (const Features& part : found) append(features, part);
  return features;
}

}  // namespace

Features detectInViews(const PreparedImage& image) {
  return detectInFirstViews(image, kTiltDirections, strongestRegions(regionsPerRound(image) / kTiltDirections, true));
}

Features detectOnPlanes(const PreparedImage& image, const Eigen::Matrix3d& vanishingPoints) {
  return detectInFirstViews(image, kTiltDirections + 1,
                            circlesOnPlanes(regionsPerRound(image) / kTiltDirections, vanishingPoints));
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
    found[i] = detectInView(image, reduction * (i == 0 ? stepsInA : stepsInB),
                            strongestRegions(regionsPerRound(image), false));
  });
  return found;
}

}  // namespace affmatch::detail
