#pragma once

#include <memory>
#include <opencv2/core/mat.hpp>
#include <vector>

#include "affmatch/geometry/ellipse.hpp"
#include "affmatch/geometry/frame.hpp"

namespace affmatch {

namespace detail {
class PreparedImage;
}

/// The features of one image. A region with several dominant orientations has consecutive frames, one for each.
/// Copies share the descriptors and the pixels. Any number of threads may match the same features at once.
struct Features {
  std::vector<Frame> frames;
  /// Empty, or a row for each frame: CV_8U or CV_32F, compared by Euclidean distance. Ours are 128 bytes of RootSIFT.
  cv::Mat descriptors;
  /// The detector's strength for each frame, or empty.
  std::vector<float> responses;
  /// False where the frames give only ellipses, as those of an Oxford file do.
  bool oriented = true;
  /// Zero where unknown.
  cv::Size imageSize;
  /// The image's scale space, about 20 bytes a pixel. Alignment, guided matches and synthesised views need it.
  /// Reset it to save memory; `withImage` restores it.
  std::shared_ptr<const detail::PreparedImage> pixels;
};

/// Throws std::invalid_argument, naming the cause, if the members contradict each other or a frame is degenerate.
void validate(const Features& features);

/// The index of each region's first frame.
std::vector<int> firstFrameOfEachRegion(const Features& features);

/// Each region's ellipse, once.
std::vector<Ellipse> regionEllipses(const Features& features, double magnification = kRegionMagnification);

/// Attaches the image to features that came from elsewhere, and fills in what they lack: orientations, and
/// descriptors. Frames keep their indices, unless they lack both and so gain one frame for each orientation.
Features withImage(Features features, const cv::Mat& image, const cv::Mat& mask = cv::Mat());

}  // namespace affmatch
