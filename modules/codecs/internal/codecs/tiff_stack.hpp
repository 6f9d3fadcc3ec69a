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

  std::size_t pageCount() const { return planes_.size(); }
  /// The pages that move with this one, in order: its channels, and in a time series its slices too.
  const std::vector<std::size_t>& timePointOf(std::size_t page) const { return *timePoints_[page]; }
  std::size_t channelOf(std::size_t page) const { return planes_[page].channel; }
  const StackLayout& layout() const { return layout_; }
  bool hasMask() const { return hasMask_; }
  bool hasRpcModel() const { return hasRpcModel_; }
  /// Whether it has full images of another size than the first, which are not among its pages.
  bool hasOtherSizes() const { return hasOtherSizes_; }
  /// The images that it holds beside its pages, thumbnails and overviews, such as "its pyramid". Empty if there are
  /// none.
  const std::string& unreadPart() const { return unreadPart_; }
  void requireAllRead() const;
  Page read(std::size_t page) const;
  /// The page as an image to match.
  cv::Mat picture(std::size_t page) const;

 private:
  void listDirectories();
  void findPlanes();

  std::filesystem::path path_;
  ReadImageOptions options_;
  std::unique_ptr<TiffFile> tiff_;
  std::vector<std::uint64_t> directories_;
  StackLayout layout_;
  std::vector<Plane> planes_{1};
  std::vector<std::shared_ptr<std::vector<std::size_t>>> timePoints_;  // of each page
  bool isTruncated_ = false;       // one directory describes all pages, whose pixels follow each other
  bool describesEachPage_ = true;  // each page has the first one's description
  std::string unreadPart_;
  bool hasMask_ = false;
  bool hasRpcModel_ = false;
  bool hasOtherSizes_ = false;
};

class StackWriter {
 public:
  /// `name` is for messages. `bytes` is about how many each of the `pages` holds.
  StackWriter(const std::filesystem::path& path, std::filesystem::path name, StackLayout layout, double bytes,
              std::size_t pages = 1);
  ~StackWriter();

  /// The description gets the first page's size.
  void add(const Raster& page, const PageFormat& format = {});

 private:
  void writeDirectories(const Raster& page, const PageFormat& format);

  std::filesystem::path name_;
  StackLayout layout_;
  std::size_t pages_;
  std::size_t added_ = 0;
  /// ImageJ keeps its labels and overlays only if the pixels are uncompressed, and then takes them to lie in one block.
  /// So all directories are written first, at these offsets.
  std::vector<std::uint64_t> directories_;
  std::unique_ptr<TiffFile> tiff_;
};

}  // namespace affmatch::detail
