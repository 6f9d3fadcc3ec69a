#pragma once

#include <array>
#include <cstdint>
#include <opencv2/core/types.hpp>
#include <string>
#include <vector>

namespace affmatch::detail {

/// Where a page lies in a stack.
struct Plane {
  std::size_t time = 0;
  std::size_t slice = 0;
  std::size_t channel = 0;
};

/// What the first page of a TIFF says of all its pages: their axes, their pixel size and their display.
struct StackLayout {
  std::string description;  ///< ImageJ's, OME's or tifffile's.
  std::array<float, 2> resolution{};
  int resolutionUnit = 0;
  /// ImageJ's colours, ranges, labels and info. They are in the file's byte order.
  std::vector<std::uint32_t> imageJCounts = {};
  std::vector<std::uint8_t> imageJBytes = {};
  bool bigEndian = false;

  bool isImageJ() const { return description.rfind("ImageJ=", 0) == 0; }
  bool isOme() const;
  bool describesAxes() const;
};

/// The layout of `moving`'s pages on the grid of `fixed`, in a file of their own. They get its pixel size; or if it
/// states none, their own times `zoom`, the moving pixels in a fixed one. Adds what cannot be kept to `losses`.
StackLayout onGridOf(const StackLayout& fixed, StackLayout moving, double zoom, std::vector<std::string>& losses);

/// The same for pages of another size. `samplesLast` says that the array's last axis is not X, but the samples.
StackLayout withSize(StackLayout layout, cv::Size size, bool samplesLast, int samples);

}  // namespace affmatch::detail
