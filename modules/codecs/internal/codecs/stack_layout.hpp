#pragma once

#include <array>
#include <opencv2/core/types.hpp>
#include <optional>
#include <string>
#include <vector>

namespace affmatch::detail {

/// What the first page of a TIFF says of all its pages: their axes, their pixel size and their display.
struct StackLayout {
  struct Axis {
    char name;
    std::size_t length;
  };

  std::string description;  ///< ImageJ's, OME's or tifffile's.
  std::array<float, 2> resolution{};
  int resolutionUnit = 0;
  /// ImageJ's colours, ranges, labels and info. They are in the file's byte order.
  std::vector<std::uint32_t> imageJCounts = {};
  std::vector<std::uint8_t> imageJBytes = {};
  bool bigEndian = false;
  std::vector<Axis> axes = {};  ///< Along which the pages lie, the quickest first.

  bool isImageJ() const { return description.rfind("ImageJ=", 0) == 0; }
  bool isOme() const { return description.find("DimensionOrder=\"") != std::string::npos; }
  bool describesAxes() const;

  /// Sets `axes` from the description. Throws std::runtime_error for an ImageJ file that lists too few pages.
  void findAxes(std::size_t pages, std::size_t samples);
  /// The pages that move with this one, in order: its channels, and in a time series its slices too.
  std::vector<std::size_t> timePointOf(std::size_t page) const;
  std::size_t channelOf(std::size_t page) const;
};

/// The layout of `moving`'s pages on the grid of `fixed`, in a file of their own. They get its pixel size; or if it
/// states none, their own times `zoom`, the moving pixels in a fixed one. Adds what cannot be kept to `losses`.
StackLayout onGridOf(const StackLayout& fixed, StackLayout moving, double zoom, std::vector<std::string>& losses);

/// The description of pages of another size. `samplesLast` says that the array's last axis is not X, but the samples.
std::string withSize(std::string description, cv::Size size, bool samplesLast, int samples);

}  // namespace affmatch::detail
