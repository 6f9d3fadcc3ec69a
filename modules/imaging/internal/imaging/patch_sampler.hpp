#pragma once

#include <array>
#include <cstddef>

#include "affmatch/geometry/frame.hpp"
#include "imaging/pyramid.hpp"

namespace affmatch::detail {

/// Kernels work on whole vectors of up to this many floats, so their arrays are padded to a multiple of it.
inline constexpr int kVectorFloats = 8;

constexpr int paddedToVectors(int count) { return (count + kVectorFloats - 1) / kVectorFloats * kVectorFloats; }

/// A square of samples in reading order, about the origin and one unit apart. Kernels treat it as one long row.
template <int kSide>
struct PatchGrid {
  static constexpr int kCount = paddedToVectors(kSide * kSide);
  /// Has room for a kernel to look one row past the end.
  using Values = std::array<float, kCount + paddedToVectors(kSide + 1)>;

  Values u{};
  Values v{};

  constexpr PatchGrid() {
    for (int i = 0; i < kSide * kSide; ++i) {
      const int row = i / kSide;
      u[i] = static_cast<float>(i % kSide) - (kSide - 1) / 2.0F;
      v[i] = static_cast<float>(row) - (kSide - 1) / 2.0F;
    }
  }

  /// A Gaussian of `sigma` samples, zero on the border (where there is no gradient) and in the padding.
  Values window(double sigma) const {
    Values weights{};
    constexpr float kBorder = (kSide - 1) / 2.0F;
    for (int i = 0; i < kSide * kSide; ++i) {
      if (std::abs(u[i]) == kBorder || std::abs(v[i]) == kBorder) continue;
      weights[i] = static_cast<float>(std::exp(-(u[i] * u[i] + v[i] * v[i]) / (2 * sigma * sigma)));
    }
    return weights;
  }
};

/// Reads the image through an affine map, blurred alike in every direction of the patch.
///
/// The level is chosen for the direction in which the samples lie closest. Along the other, several taps are averaged,
/// as in a graphics card's anisotropic filtering. Past the image's border, the border repeats.
class PatchSampler {
 public:
  /// `steps` maps the patch's units to pixels. `blur` is in the patch's units.
  PatchSampler(const Pyramid& pyramid, const Eigen::Matrix2d& steps, double blur);
  /// Reads one level as it is.
  explicit PatchSampler(const Level& level) : level_(&level) {}

  /// out[i] is the grey value, from 0 to 1, at frame(u[i], v[i]). `count` is a multiple of kVectorFloats.
  /// The frame's axes should be near the constructor's steps.
  void sample(const Frame& frame, const float* u, const float* v, int count, float* out) const;

  template <int kSide>
  void sample(const Frame& frame, const PatchGrid<kSide>& grid, typename PatchGrid<kSide>::Values& out) const {
    sample(frame, grid.u.data(), grid.v.data(), PatchGrid<kSide>::kCount, out.data());
    std::fill(out.begin() + PatchGrid<kSide>::kCount, out.end(), 0.0F);
  }

 private:
  const Level* level_;
  int taps_ = 1;
  Eigen::Vector2d tapStep_ = Eigen::Vector2d::Zero();  // pixels
};

/// The image as `sampler` reads it at grid(x, y), for each pixel of a picture of the given size.
cv::Mat1f render(const PatchSampler& sampler, const Frame& grid, cv::Size size);

}  // namespace affmatch::detail
