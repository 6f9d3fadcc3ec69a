#pragma once

#include <opencv2/core/mat.hpp>
#include <optional>
#include <vector>

#include "affmatch/matching/result.hpp"

namespace affmatch {

/// Where each pixel of a fixed image lies in a moving one.
struct Registration {
  /// A is the fixed image. Look at the warnings before you trust the rest.
  MatchResult matches;
  /// Pixel (x, y) lies at (x, y) + field(y, x). Where that is not known, the field continues smoothly. Empty where
  /// there are no matches.
  cv::Mat2f field;
  /// 255, or 0 for a pixel that is hidden, outside the moving image or its mask, or too far from any evidence.
  cv::Mat1b known;
  cv::Size movingSize;
};

/// With Model::None, a dense field that follows non-rigid surfaces and depth edges; or a homography, where that
/// explains a multimodal pair and is valid on far more of it. With the model of a plane, that model at every pixel.
/// Images and masks are as for matchImages. Throws std::invalid_argument for the epipolar models and for several
/// instances.
Registration registerImages(const cv::Mat& fixed, const cv::Mat& moving, const MatchOptions& options = {},
                            const cv::Mat& fixedMask = cv::Mat(), const cv::Mat& movingMask = cv::Mat());

/// The same for images that are prepared already, by withImage or detectFeatures. One fixed image serves many.
Registration registerFeatures(const Features& fixed, const Features& moving, const MatchOptions& options = {});

/// Points of the fixed image in the moving one; not finite where unknown.
std::vector<Eigen::Vector2d> mapToMoving(const Registration& registration, const std::vector<Eigen::Vector2d>& points);
/// The other way.
std::vector<Eigen::Vector2d> mapToFixed(const Registration& registration, const std::vector<Eigen::Vector2d>& points);

struct WarpOptions {
  bool nearest = false;  ///< Takes the nearest pixel's value, as labels need.
  bool fillGaps = true;  ///< Also fills the small gaps in what is known that one surface encloses.
  /// The value that marks a hole in the image. It is never blended, and fills what stays empty. Without it, the
  /// usual fill values are looked for, and else 0 fills.
  std::optional<double> noData = std::nullopt;
};

/// The mask's values. It is 0 where the pixel is empty.
inline constexpr int kWarpKnown = 255;
inline constexpr int kWarpFilled = 128;

struct WarpedImage {
  cv::Mat pixels;
  cv::Mat1b mask;
  std::optional<double> noData = std::nullopt;  ///< As given, or as found.
};

/// Warps an image of the moving one's size on the fixed one. It keeps its depth, its bands and its values.
WarpedImage warpImage(const Registration& registration, const cv::Mat& image, const WarpOptions& options = {});

}  // namespace affmatch
