#pragma once

#include <opencv2/core/mat.hpp>
#include <vector>

namespace affmatch::detail {

/// The image at one blur. Its sample (x, y) lies at pixel (x, y) * step.
struct Level {
  cv::Mat1w samples;
  double step = 1;   ///< Pixels from one sample to the next.
  double sigma = 0;  ///< Total blur, in pixels.
};

/// Levels of one step, each kLevelRatio more blurred than the last. Detection looks at all but the outer two.
using Octave = std::vector<Level>;

inline constexpr float kLevelsPerDoubling = 3;
inline constexpr double kLevelRatio = 1.2599210498948732;  ///< The cube root of 2.
inline constexpr double kCameraBlur = 0.5;                 ///< Pixels; assumed of every input image.

/// A Gaussian scale space. Samples have 16 bits, so one 32-bit load fetches both neighbours that interpolation needs.
class Pyramid {
 public:
  /// `blur` is what the image has already, in pixels.
  explicit Pyramid(const cv::Mat1w& image, double blur = kCameraBlur);

  const cv::Mat1w& image() const { return ladder_.front().samples; }
  /// Empty for an image too small to hold a feature.
  const std::vector<Octave>& octaves() const { return octaves_; }
  /// The level whose blur is nearest to `sigma` pixels.
  const Level& levelNear(double sigma) const;

 private:
  std::vector<Octave> octaves_;
  std::vector<Level> ladder_;  // one level for each blur, ascending
};

/// Rows `rows` of `image`, blurred by `sigma` samples.
cv::Mat1w blurred(const cv::Mat1w& image, double sigma, cv::Range rows);

}  // namespace affmatch::detail
