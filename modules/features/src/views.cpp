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

struct View {
  Pyramid pyramid;
  Affinity toImage;
  RegionFilter usable;
  std::vector<Detection> peaks = {};
};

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

/// The view whose pixels have the sides `steps` in the image.
View renderView(const PreparedImage& image, const Eigen::Matrix2d& steps) {
  const Eigen::Vector2d extent(image.size().width - 1, image.size().height - 1);
  const Eigen::Vector2d span = steps.inverse().cwiseAbs() * extent;
  const Affinity toImage{steps, (extent - steps * span) / 2};
  cv::Mat1w pixels;
  render(PatchSampler(image.pyramid(), steps, kViewBlur), {toImage.offset, steps},
         {cvFloor(span.x()) + 1, cvFloor(span.y()) + 1})
      .convertTo(pixels, CV_16U, kWhite);
  View view{Pyramid(pixels, kViewBlur), toImage,
            [&image, toImage](const Frame& region) { return image.holds(transformed(region, toImage)); }};
  view.peaks = findProminentPeaks(view.pyramid, view.usable);
  return view;
}

std::vector<Detection> strongestRegions(const View& view, std::size_t count, bool adapt) {
  return RegionSelector(view.pyramid, adapt).offer(view.peaks, view.usable).takeUpTo(count);
}

/// Each peak as a circle on each of the three planes that the view shows nearly from the front.
std::vector<Detection> circlesOnPlanes(const View& view, std::size_t count, const Eigen::Matrix3d& vanishingPoints) {
  const Affinity& toImage = view.toImage;
  std::vector<Detection> circles;
  for (const Detection& peak : view.peaks) {
    // The images of equal steps along the three directions.
    const Eigen::Matrix<double, 2, 3> steps =
        toImage.linear.inverse() * (vanishingPoints.topRows<2>() - toImage(peak.frame.centre) * vanishingPoints.row(2));
    for (int axis = 0; axis < 3; ++axis) {
      Eigen::Matrix2d shape;
      shape << steps.col(axis), steps.col((axis + 1) % 3);
      if (shape.determinant() < 0) shape.col(0) *= -1;
      shape /= std::sqrt(shape.determinant());
      if (shape.squaredNorm() < kMaxResidualTilt + 1 / kMaxResidualTilt)
        circles.push_back({{peak.frame.centre, shape * peak.frame.axes}, peak.strength});
    }
  }
  return RegionSelector(view.pyramid, false, kMaxOverlapOnPlanes).offer(circles, view.usable).takeUpTo(count);
}

/// The regions of a view as features of the image.
Features featuresOf(const View& view, std::vector<Detection> regions) {
  const Eigen::Matrix2d& steps = view.toImage.linear;
  // A region that is long in the view's own direction of tilt maps back to a needle, which is an edge.
  const auto elongation = [](const Eigen::Matrix2d& axes) { return axes.squaredNorm() / axes.determinant(); };
  const auto isNeedle = [&](const Detection& region) {
    return elongation(steps * region.frame.axes) > kMaxElongation * elongation(steps);
  };
  regions.erase(std::remove_if(regions.begin(), regions.end(), isNeedle), regions.end());
  Features features = orientRegions(view.pyramid, regions);
  features.descriptors = describeFrames(view.pyramid, features.frames);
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

/// The view after the last tilted one has no tilt.
View tiltedView(const PreparedImage& image, std::size_t index) {
  const Eigen::Matrix2d turn = rotationBy(kPi * static_cast<double>(index) / kTiltDirections + kPi / 2);
  const Eigen::Vector2d sides(1, index < kTiltDirections ? kTilt : 1);
  return renderView(image, reductionFor(image) * turn * sides.asDiagonal());
}

template <class Detect>
Features detectInEach(std::size_t views, const Detect& detect) {
  std::vector<Features> found(views);
  runTasks(views, [&](std::size_t i) { found[i] = detect(i); });
  Features features;
  for (const Features& part : found) append(features, part);
  return features;
}

}  // namespace

SynthesisedViews::SynthesisedViews(const PreparedImage& image)
    : image_(image), views_(image.pyramid().octaves().empty() ? 0 : kTiltDirections) {
  runTasks(views_.size(), [&](std::size_t i) { views_[i] = std::make_shared<const View>(tiltedView(image, i)); });
}

Features SynthesisedViews::tiltedFeatures() const {
  return detectInEach(views_.size(), [&](std::size_t i) {
    return featuresOf(*views_[i], strongestRegions(*views_[i], regionsPerRound(image_) / kTiltDirections, true));
  });
}

Features SynthesisedViews::featuresOnPlanes(const Eigen::Matrix3d& vanishingPoints) const {
  const auto detect = [&](const View& view) {
    return featuresOf(view, circlesOnPlanes(view, regionsPerRound(image_) / kTiltDirections, vanishingPoints));
  };
  return detectInEach(views_.empty() ? 0 : views_.size() + 1, [&](std::size_t i) {
    return i < views_.size() ? detect(*views_[i]) : detect(tiltedView(image_, i));
  });
}

std::array<Features, 2> detectRectified(const PreparedImage& a, const Eigen::Matrix2d& stepsInA, const PreparedImage& b,
                                        const Eigen::Matrix2d& stepsInB) {
  if (a.pyramid().octaves().empty() || b.pyramid().octaves().empty()) return {};
  const double reduction = std::max(
      {1.0, reductionFor(a) / std::sqrt(stepsInA.determinant()), reductionFor(b) / std::sqrt(stepsInB.determinant())});
  return forBoth([&](std::size_t i) {
    const PreparedImage& image = i == 0 ? a : b;
    const View view = renderView(image, reduction * (i == 0 ? stepsInA : stepsInB));
    // The views already agree in shape, so adapting it would only add noise.
    return featuresOf(view, strongestRegions(view, regionsPerRound(image), false));
  });
}

}  // namespace affmatch::detail
