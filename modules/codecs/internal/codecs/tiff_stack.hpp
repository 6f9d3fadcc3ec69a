#pragma once

#include <memory>

#include "codecs/codecs.hpp"

/// TIFFs of many pages, one page at a time. All of these throw FileError.
namespace affmatch::detail {

class TiffFile;

/// What the first page says of them all.
struct StackLayout {
  std::string description;  ///< ImageJ's, OME's or tifffile's.
  std::size_t channels = 1;
  std::size_t channelStride = 1;  ///< Pages from one channel to the next.
  std::array<float, 2> resolution{};
  int resolutionUnit = 0;

  /// The page of the first channel at the same time and depth.
  std::size_t firstChannelOf(std::size_t page) const { return page - page / channelStride % channels * channelStride; }
};

/// Any image file as a stack. One that is no TIFF has one page; thumbnails and overviews are none.
class StackReader {
 public:
  StackReader(std::filesystem::path path, const ReadImageOptions& options);
  ~StackReader();

  std::size_t pageCount() const { return std::max<std::size_t>(1, directories_.size()); }
  const StackLayout& layout() const { return layout_; }
  /// Upright.
  Raster read(std::size_t page) const;

 private:
  std::filesystem::path path_;
  ReadImageOptions options_;
  std::unique_ptr<TiffFile> tiff_;
  std::vector<std::uint64_t> directories_;
  StackLayout layout_;
};

class StackWriter {
 public:
  /// `name` is for messages. `bytes` is about how many the pages hold.
  StackWriter(const std::filesystem::path& path, std::filesystem::path name, StackLayout layout, double bytes);
  ~StackWriter();

  /// The description gets the first page's size.
  void add(const Raster& page);

 private:
  std::filesystem::path name_;
  StackLayout layout_;
  std::unique_ptr<TiffFile> tiff_;
};

}  // namespace affmatch::detail
