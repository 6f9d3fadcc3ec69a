#pragma once

#include <memory>

#include "codecs/codecs.hpp"
#include "codecs/stack_layout.hpp"

/// TIFFs of many pages, one page at a time. All of these throw FileError.
namespace affmatch::detail {

class TiffFile;

/// What a TIFF page's samples mean, and how they are arranged. The default follows from the Raster.
struct PageFormat {
  int photometric = -1;
  bool planar = false;
  std::vector<std::uint16_t> palette = {};  ///< All reds, all greens, all blues.
  std::vector<std::uint16_t> extras = {};   ///< The roles of the further samples.
  std::string metadata = {};                ///< GDAL's, with the bands' scales and offsets.
};

/// Upright, and with the samples as they are stored, except for the parts that `image.beyondBands` names.
struct Page {
  StoredImage image;
  PageFormat format = {};
};

/// Any image file as a stack. One that is no TIFF has one page; thumbnails and overviews are none.
class StackReader {
 public:
  StackReader(std::filesystem::path path, const ReadImageOptions& options);
  ~StackReader();

  std::size_t pageCount() const { return std::max<std::size_t>(1, directories_.size()); }
  const StackLayout& layout() const { return layout_; }
  bool hasMask() const { return hasMask_; }
  bool hasRpcModel() const { return hasRpcModel_; }
  /// Whether it has full images of another size than the first, which are not among its pages.
  bool hasOtherSizes() const { return hasOtherSizes_; }
  Page read(std::size_t page) const;
  /// The page as an image to match.
  cv::Mat picture(std::size_t page) const;

 private:
  std::filesystem::path path_;
  ReadImageOptions options_;
  std::unique_ptr<TiffFile> tiff_;
  std::vector<std::uint64_t> directories_;
  StackLayout layout_;
  bool hasMask_ = false;
  bool hasRpcModel_ = false;
  bool hasOtherSizes_ = false;
};

class StackWriter {
 public:
  /// `name` is for messages. `bytes` is about how many the pages hold.
  StackWriter(const std::filesystem::path& path, std::filesystem::path name, StackLayout layout, double bytes);
  ~StackWriter();

  /// The description gets the first page's size.
  void add(const Raster& page, const PageFormat& format = {});

 private:
  std::filesystem::path name_;
  StackLayout layout_;
  std::unique_ptr<TiffFile> tiff_;
};

}  // namespace affmatch::detail
