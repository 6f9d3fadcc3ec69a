#include "codecs/tiff_stack.hpp"

#include <fstream>
#include <utility>

#include "files/read_file.hpp"
#include "tiff_page.hpp"
#include "tiff_tags.hpp"

namespace affmatch::detail {
namespace {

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
  if (!startsAsTiff(path_)) return;
  namingFile(path_, [&] {
    tiff_ = std::make_unique<TiffFile>(path_, "rm");
    layout_ = layoutOf(*tiff_);
    hasRpcModel_ = hasRpcTag(*tiff_);
    const std::size_t samples = std::max<std::size_t>(1, tiff_->field<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL));
    const auto sizeOfPage = [&] {
      return std::pair(tiff_->field<std::uint32_t>(TIFFTAG_IMAGEWIDTH),
                       tiff_->field<std::uint32_t>(TIFFTAG_IMAGELENGTH));
    };
    const auto size = sizeOfPage();
    for (bool last = false; !last;) {
      const auto role = tiff_->field<std::uint32_t>(TIFFTAG_SUBFILETYPE) & (FILETYPE_REDUCEDIMAGE | FILETYPE_MASK);
      if (role == 0 && sizeOfPage() == size) directories_.push_back(TIFFCurrentDirOffset(tiff_->handle()));
      hasMask_ |= role == FILETYPE_MASK;
      hasOtherSizes_ |= role == 0 && sizeOfPage() != size;
      last = TIFFLastDirectory(tiff_->handle()) != 0;
      if (!last && TIFFReadDirectory(tiff_->handle()) == 0) throw std::runtime_error("the stack is cut off or damaged");
    }
    layout_.findAxes(pageCount(), samples);
  });
}

StackReader::~StackReader() = default;

Page StackReader::read(std::size_t page) const {
  return namingFile(path_, [&] {
    Page found;
    // A lone page beside others of another size may be a thumbnail.
    if (directories_.size() > 1 || (directories_.size() == 1 && !hasOtherSizes_)) {
      tiff_->require(TIFFSetSubDirectory(tiff_->handle(), directories_.at(page)) != 0);
      const bool asStored = readStoredPage(*tiff_, options_, found);
      if (!asStored && pageCount() > 1 && !readPage(*tiff_, options_, found.image))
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
                         double bytes)
    : name_(std::move(name)), layout_(std::move(layout)) {
  const std::string mode = std::string(bytes > kBigTiffBytes ? "w8" : "w") + (layout_.bigEndian ? "b" : "l");
  tiff_ = namingFile(name_, [&] { return std::make_unique<TiffFile>(path, mode.c_str()); });
}

StackWriter::~StackWriter() = default;

void StackWriter::add(const Raster& page, const PageFormat& format) {
  const int samples = page.bands.channels();
  layout_.description = withSize(layout_.description, page.bands.size(), !format.planar, samples);
  namingFile(name_, [&] {
    writeLayoutTags(*tiff_, layout_);
    writePage(*tiff_, page, format);
  });
  layout_ = {"", layout_.resolution, layout_.resolutionUnit};  // the rest is the first page's alone
}

}  // namespace affmatch::detail
