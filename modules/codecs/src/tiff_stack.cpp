#include "codecs/tiff_stack.hpp"

#include <fstream>
#include <map>
#include <opencv2/core.hpp>
#include <utility>

#include "files/read_file.hpp"
#include "stack_planes.hpp"
#include "tiff_page.hpp"
#include "tiff_tags.hpp"

namespace affmatch::detail {
namespace {

cv::Size2d sizeOfPage(const TiffFile& tiff) {
  return {1.0 * tiff.field<std::uint32_t>(TIFFTAG_IMAGEWIDTH), 1.0 * tiff.field<std::uint32_t>(TIFFTAG_IMAGELENGTH)};
}

bool hasSubDirectories(const TiffFile& tiff) {
  std::uint16_t count = 0;
  const toff_t* offsets = nullptr;
  return TIFFGetField(tiff.handle(), TIFFTAG_SUBIFD, &count, &offsets) != 0 && count > 0;
}

bool startsAsTiff(const std::filesystem::path& path) {
  std::array<char, 2> mark{};
  std::error_code ignored;
  return std::filesystem::is_regular_file(path, ignored) &&
         std::ifstream(path, std::ios::binary).read(mark.data(), mark.size()) && mark[0] == mark[1] &&
         (mark[0] == 'I' || mark[0] == 'M');
}

}  // namespace

StackReader::StackReader(std::filesystem::path path, const ReadImageOptions& options)
    : path_(std::move(path)), options_(options) {
  if (startsAsTiff(path_)) namingFile(path_, [&] { findPlanes(); });
  const bool isSeries =
      std::any_of(planes_.begin(), planes_.end(), [&](const Plane& one) { return one.time != planes_[0].time; });
  std::map<std::size_t, std::shared_ptr<std::vector<std::size_t>>> groups;
  for (std::size_t page = 0; page < planes_.size(); ++page) {
    auto& group = groups[isSeries ? planes_[page].time : planes_[page].slice];
    if (!group) group = std::make_shared<std::vector<std::size_t>>();
    timePoints_.emplace_back(group)->push_back(page);
  }
}

void StackReader::listDirectories() {
  const cv::Size2d size = sizeOfPage(*tiff_);
  for (bool last = false; !last;) {
    const auto role = tiff_->field<std::uint32_t>(TIFFTAG_SUBFILETYPE) & (FILETYPE_REDUCEDIMAGE | FILETYPE_MASK);
    const cv::Size2d own = sizeOfPage(*tiff_);
    if (tiff_->field<std::uint32_t>(TIFFTAG_IMAGEDEPTH) > 1)
      throw std::runtime_error("it is a volumetric TIFF, with several slices in a page; save it with a page for each");
    if (role == 0 && own == size) {
      directories_.push_back(TIFFCurrentDirOffset(tiff_->handle()));
      describesEachPage_ = describesEachPage_ && textOf(*tiff_, TIFFTAG_IMAGEDESCRIPTION) == layout_.description;
      if (hasSubDirectories(*tiff_)) unreadPart_ = "its pyramid (SubIFDs)";
    }
    hasMask_ |= role == FILETYPE_MASK;
    hasOtherSizes_ |= role == 0 && own != size;
    const bool besideThumbnail = directories_.size() == 1 && !layout_.describesAxes() &&
                                 std::min(own.area(), size.area()) <= kMaxThumbnailPixels;
    if (role == 0 && own != size && !besideThumbnail) unreadPart_ = "its second series, of another size";
    last = TIFFLastDirectory(tiff_->handle()) != 0;
    if (!last && TIFFReadDirectory(tiff_->handle()) == 0) throw std::runtime_error("the stack is cut off or damaged");
  }
}

void StackReader::findPlanes() {
  tiff_ = std::make_unique<TiffFile>(path_, "rm");
  layout_ = layoutOf(*tiff_);
  hasRpcModel_ = hasRpcTag(*tiff_);
  const PageShape shape{sizeOfPage(*tiff_),
                        std::max<std::size_t>(1, tiff_->field<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL))};
  const double room = tiff_->contiguousPages(), stated = statedPlaneCount(layout_, shape);
  listDirectories();
  std::size_t pages = std::max<std::size_t>(1, directories_.size());
  isTruncated_ = pages == 1 && stated > 1 && stated <= room && !layout_.isOme();
  if (isTruncated_) pages = static_cast<std::size_t>(stated);
  // tifffile describes each page by itself, if they are written one at a time.
  const bool pageByPage = pages > 1 && stated == 1 && describesEachPage_;
  if (pageByPage || (stated == 0 && !arrayDescription(layout_).is_null())) layout_.description.clear();
  if (stated > 0 && stated != static_cast<double>(pages) && !pageByPage)
    throw std::runtime_error(cv::format(
        "its description states %.0f planes, but it has %zu pages; %s", stated, pages,
        stated > static_cast<double>(pages) ? "it may be cut off" : "save each series in a file of its own"));
  planes_ = planesOf(layout_, pages, shape.samples, path_.filename().string());
}

StackReader::~StackReader() = default;

void StackReader::requireAllRead() const {
  if (!unreadPart_.empty())
    throw FileError(path_,
                    "the output would lose " + unreadPart_ + "; the despite-warnings option writes it all the same");
}

Page StackReader::read(std::size_t page) const {
  return namingFile(path_, [&] {
    Page found;
    // A lone page beside others of another size may be a thumbnail.
    if (pageCount() > 1 || (directories_.size() == 1 && !hasOtherSizes_)) {
      tiff_->require(TIFFSetSubDirectory(tiff_->handle(), directories_.at(isTruncated_ ? 0 : page)) != 0);
      tiff_->skipPages(isTruncated_ ? page : 0);
      const bool asStored = readStoredPage(*tiff_, options_, found);
      if (!asStored && pageCount() > 1 && (isTruncated_ || !readPage(*tiff_, options_, found.image)))
        throw std::runtime_error("a stack cannot have samples of this type");
      if (!found.image.bands.empty()) readTags(*tiff_, found.image);
      if (asStored) found.image.beyondBands.clear();
    }
    if (found.image.bands.empty()) found.image = readStoredImage(path_, options_);
    found.image.bands = upright(found.image.bands, found.image.exif.orientation);
    return found;
  });
}

cv::Mat StackReader::picture(std::size_t page) const {
  const Page stored = read(page);
  const auto& [photometric, planar, palette, extras, metadata] = stored.format;
  if (pageCount() == 1 && photometric > PHOTOMETRIC_RGB && !layout_.isImageJ()) return readImage(path_, options_);
  cv::Mat image = toImage(stored.image);
  if (photometric == PHOTOMETRIC_MINISWHITE) image.convertTo(image, CV_32F, -1);
  if (photometric != PHOTOMETRIC_SEPARATED) return image;
  cv::Mat ink;  // its fourth band is no opacity
  image.reshape(1, static_cast<int>(image.total())).convertTo(ink, CV_32F, -1);
  cv::reduce(ink, ink, 1, cv::REDUCE_SUM);
  return ink.reshape(1, image.rows);
}

StackWriter::StackWriter(const std::filesystem::path& path, std::filesystem::path name, StackLayout layout,
                         double bytes, std::size_t pages)
    : name_(std::move(name)), layout_(std::move(layout)), pages_(pages) {
  const std::string mode =
      std::string(bytes * static_cast<double>(pages) > kBigTiffBytes ? "w8c" : "wc") + (layout_.bigEndian ? "b" : "l");
  tiff_ = namingFile(name_, [&] { return std::make_unique<TiffFile>(path, mode.c_str()); });
}

StackWriter::~StackWriter() = default;

void StackWriter::writeDirectories(const Raster& page, const PageFormat& format) {
  TIFF* const handle = tiff_->handle();
  for (std::size_t i = 0; i < pages_; ++i) {
    writeLayoutTags(*tiff_, i == 0 ? layout_ : StackLayout{"", layout_.resolution, layout_.resolutionUnit});
    describePage(*tiff_, page, format, false);
    tiff_->require(TIFFDeferStrileArrayWriting(handle) != 0 && TIFFWriteCheck(handle, 0, "stack") != 0 &&
                   TIFFWriteDirectory(handle) != 0);
  }
  for (std::size_t i = 0; i < pages_; ++i) {
    tiff_->require((i == 0 ? TIFFSetDirectory(handle, 0) : TIFFReadDirectory(handle)) != 0);
    directories_.push_back(TIFFCurrentDirOffset(handle));
    tiff_->require(TIFFForceStrileArrayWriting(handle) != 0);
  }
}

void StackWriter::add(const Raster& page, const PageFormat& format) {
  namingFile(name_, [&] {
    if (added_ == 0) layout_ = withSize(layout_, page.bands.size(), !format.planar, page.bands.channels());
    if (added_ == 0 && !layout_.imageJCounts.empty()) writeDirectories(page, format);
    if (directories_.empty()) {
      writeLayoutTags(*tiff_, layout_);
      writePage(*tiff_, page, format);
    } else {
      tiff_->require(TIFFSetSubDirectory(tiff_->handle(), directories_.at(added_)) != 0);
      writePixels(*tiff_, page, format);
      tiff_->require(TIFFFlush(tiff_->handle()) != 0);
    }
  });
  ++added_;
  layout_ = {"", layout_.resolution, layout_.resolutionUnit};  // the rest is the first page's alone
}

}  // namespace affmatch::detail
