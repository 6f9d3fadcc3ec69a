#include "affmatch/features/detect.hpp"

#include <array>
#include <stdexcept>

#include "base/names.hpp"
#include "features/describe.hpp"
#include "features/incremental_detector.hpp"
#include "features/prepared_image.hpp"
#include "features/report_progress.hpp"
#include "features/shape.hpp"
#include "mser.hpp"
#include "opencv_detectors.hpp"
#include "threads/parallel.hpp"

namespace affmatch {
namespace {

using detail::Detection;

constexpr std::array kDetectorNames{"hessian-affine", "harris-affine", "dog-affine", "mser", "sift", "akaze", "orb"};

void validateDetection(const DetectOptions& options) {
  if (options.detectors.empty() && options.keypointDetectors.empty())
    throw std::invalid_argument("no detector is chosen");
  if (options.maxRegions < 0) throw std::invalid_argument("the number of regions must not be negative");
  for (const auto& detector : options.keypointDetectors) {
    if (!detector) throw std::invalid_argument("a keypoint detector is null");
  }
}

std::vector<Detection> runDetector(const detail::Pyramid& pyramid, Detector detector, int count,
                                   const detail::RegionFilter& usable) {
  switch (detector) {
    case Detector::HessianAffine:
    case Detector::HarrisAffine:
    case Detector::DogAffine:
      return detail::findScalePeaks(pyramid, detector, count, usable);
    case Detector::Mser:
      return detail::findMsers(detail::toEightBits(pyramid.levelNear(detail::kMserBlur).samples));
    default:
      return detail::findKeypoints(detail::toEightBits(pyramid.image()),
                                   *detail::createKeypointDetector(detector, count));
  }
}

Features describedIn(const std::shared_ptr<const detail::PreparedImage>& pixels,
                     const std::vector<Detection>& regions) {
  Features features = detail::orientRegions(pixels->pyramid(), regions);
  features.descriptors = detail::describeFrames(pixels->pyramid(), features.frames);
  features.imageSize = pixels->size();
  features.pixels = pixels;
  return features;
}

}  // namespace

const char* toString(Detector detector) { return kDetectorNames.at(static_cast<std::size_t>(detector)); }

Detector detectorNamed(const std::string& name) {
  return detail::enumeratorNamed<Detector>(name, kDetectorNames, "detector");
}

Features detectFeatures(const cv::Mat& image, const DetectOptions& options, const cv::Mat& mask) {
  detail::reportProgress(options.progress, "scale space", 0);
  return detail::detectIn(std::make_shared<const detail::PreparedImage>(detail::toGreyImage(image, mask)), options);
}

Features detail::detectIn(const std::shared_ptr<const PreparedImage>& pixels, const DetectOptions& options) {
  validateDetection(options);
  const detail::Pyramid& pyramid = pixels->pyramid();

  const auto own = static_cast<int>(options.detectors.size());
  const int detectors = own + static_cast<int>(options.keypointDetectors.size());
  const int budget =
      options.maxRegions > 0 ? options.maxRegions : detectors * detail::defaultRegionCount(pixels->area());
  const auto usable = [&](const Frame& region) { return pixels->holds(region); };
  std::vector<Detection> regions;
  for (int i = 0; i < detectors; ++i) {
    detail::reportProgress(options.progress, "regions", 0.2 + 0.5 * i / detectors);
    const int count = (budget - static_cast<int>(regions.size())) / (detectors - i);
    if (count == 0) continue;
    const auto detections =
        i < own ? runDetector(pyramid, options.detectors[i], count, usable)
                : detail::findKeypoints(detail::toEightBits(pyramid.image()), *options.keypointDetectors[i - own]);
    const bool mser = i < own && options.detectors[i] == Detector::Mser;
    const auto selected =
        RegionSelector(pyramid, options.adaptShape && !mser, mser ? kMaxMserOverlap : kDuplicateOverlap)
            .offer(detections, usable)
            .takeUpTo(count);
    regions.insert(regions.end(), selected.begin(), selected.end());
  }

  detail::reportProgress(options.progress, "descriptors", 0.7);
  Features features = describedIn(pixels, regions);
  detail::reportProgress(options.progress, "done", 1);
  return features;
}

Features detail::IncrementalDetector::detectUpTo(double share, bool coarseWillDo) {
  const std::vector<Octave>& octaves = pixels_->pyramid().octaves();
  const std::size_t count = regionsFor(share);
  const auto usable = [&](const Frame& region) { return pixels_->holds(region); };
  const auto known = static_cast<std::ptrdiff_t>(peaks_.size());
  while (searchedOctaves_ < octaves.size() && !(coarseWillDo && peaks_.size() >= peaksNeededFor(count)))
    addScalePeaks(octaves[octaves.size() - ++searchedOctaves_], Detector::HessianAffine, wanted_, usable, peaks_);
  return describedIn(pixels_, selector_.offer({peaks_.begin() + known, peaks_.end()}, usable).takeUpTo(count));
}

}  // namespace affmatch
