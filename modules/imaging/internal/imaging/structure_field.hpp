#pragma once

#include <array>

#include <vector>

#include "affmatch/geometry/frame.hpp"
#include "imaging/grey_image.hpp"
#include "imaging/pyramid.hpp"
#include "threads/parallel.hpp"

namespace affmatch::detail {

/// The orientation of an image's edges, blind to their sign and strength, at every half octave.
///
/// At each sample it is z = sum (gx + i gy)^2 over the colour channels, divided by the gradients' energy there and
/// around, less its own local mean: parallel lines say little. Levels are made on first use.
class StructureField {
 public:
  /// Both must outlive the field.
  StructureField(const GreyImage& image, const Pyramid& grey);

  cv::Size size() const { return grey_.image().size(); }
  /// Pixels between the samples of the finest level.
  double finestStep() const { return finestStep_; }

  /// The real and imaginary parts at frame(u[i], v[i]), with orientations as they look in the frame's own coordinates.
  /// Zero outside the image. `count` is a multiple of kVectorFloats.
  void sample(const Frame& frame, const float* u, const float* v, int count, float* real, float* imaginary) const;

  /// The same for each pixel of a picture of the given size.
  std::array<cv::Mat1f, 2> render(const Frame& grid, cv::Size size) const;

 private:
  using Planes = std::array<Level, 2>;
  static constexpr int kLevels = 12;

  const Planes& levelNear(double step) const;
  Planes makeLevel(double step) const;

  const Pyramid& grey_;
  std::vector<Pyramid> colours_;  // empty for a grey image
  double finestStep_;
  cv::Mat1b unusable_;  // masked, or black fill; empty where there is none
  mutable std::array<Once, kLevels> made_;
  mutable std::array<Planes, kLevels> levels_;
};

}  // namespace affmatch::detail
