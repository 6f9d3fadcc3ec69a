#include "codecs/tiff_stack.hpp"

#include <charconv>
#include <fstream>
#include <utility>

#include "files/read_file.hpp"
#include "tiff_page.hpp"
#include "tiff_tags.hpp"

namespace affmatch::detail {
namespace {

constexpr auto kAbsent = std::string::npos;
constexpr std::string_view kShapeKey = "\"shape\": [";

bool startsAsTiff(const std::filesystem::path& path) {
  std::array<char, 2> mark{};
  std::error_code ignored;
  return std::filesystem::is_regular_file(path, ignored) &&
         std::ifstream(path, std::ios::binary).read(mark.data(), mark.size()) && mark[0] == mark[1] &&
         (mark[0] == 'I' || mark[0] == 'M');
}

/// The whole number that follows the key, or 1.
std::size_t countAfter(std::string_view text, std::string_view key) {
  std::size_t count = 1;
  if (const std::size_t at = text.find(key); at != kAbsent)
    std::from_chars(text.data() + at + key.size(), text.data() + text.size(), count);
  return std::max<std::size_t>(count, 1);
}

std::string quotedAfter(const std::string& text, const std::string& key) {
  const std::size_t at = text.find(key);
  return at == kAbsent ? "" : text.substr(at + key.size(), text.find('"', at + key.size()) - at - key.size());
}

/// tifffile's: the sides of the whole array.
std::vector<std::size_t> shapeOf(const std::string& description) {
  std::vector<std::size_t> shape;
  const std::size_t start = description.find(kShapeKey), end = description.find(']', start);
  for (std::size_t at = start; at < end && end != kAbsent; at = description.find(',', at + 1))
    shape.push_back(countAfter(std::string_view(description).substr(at), at == start ? kShapeKey : ", "));
  return shape;
}

void findChannels(StackLayout& layout, std::size_t samples) {
  const std::string& text = layout.description;
  if (text.rfind("ImageJ=", 0) == 0) layout.channels = countAfter(text, "\nchannels=");
  if (const std::string order = quotedAfter(text, "DimensionOrder=\"XY"); !order.empty()) {  // the quickest first
    layout.channels = std::max<std::size_t>(1, countAfter(text, " SizeC=\"") / samples);
    for (const char axis : order.substr(0, order.find('C')))
      layout.channelStride *= countAfter(text, std::string(" Size") + axis + "=\"");
  }
  const std::string axes = quotedAfter(text, "\"axes\": \"");  // the slowest first
  const std::vector<std::size_t> shape = shapeOf(text);
  if (axes.size() != shape.size() || axes.find('Y') == kAbsent || axes.find('C') > axes.find('Y')) return;
  layout.channels = shape[axes.find('C')];
  for (std::size_t i = axes.find('C') + 1; i < axes.find('Y'); ++i) layout.channelStride *= shape[i];
}

std::string withSize(std::string text, cv::Size size, int bands) {
  for (const auto& [key, side] : {std::pair(std::string(" SizeX=\""), size.width), {" SizeY=\"", size.height}}) {
    for (std::size_t at = 0; (at = text.find(key, at)) != kAbsent; at += key.size())
      text.replace(at + key.size(), text.find('"', at + key.size()) - at - key.size(), std::to_string(side));
  }
  std::vector<std::size_t> shape = shapeOf(text);
  const std::size_t after = shape.size() > 2 && shape.back() == static_cast<std::size_t>(bands) ? 1 : 0;
  if (shape.size() < 2) return text;
  shape[shape.size() - 2 - after] = size.height;
  shape[shape.size() - 1 - after] = size.width;
  std::string list;
  for (const std::size_t side : shape) list += (list.empty() ? "" : ", ") + std::to_string(side);
  const std::size_t start = text.find(kShapeKey) + kShapeKey.size();
  return text.replace(start, text.find(']', start) - start, list);
}

}  // namespace

StackReader::StackReader(std::filesystem::path path, const ReadImageOptions& options)
    : path_(std::move(path)), options_(options) {
  if (!startsAsTiff(path_)) return;
  namingFile(path_, [&] {
    tiff_ = std::make_unique<TiffFile>(path_, "rm");
    layout_ = {textOf(*tiff_, TIFFTAG_IMAGEDESCRIPTION),
               1,
               1,
               {tiff_->field<float>(TIFFTAG_XRESOLUTION), tiff_->field<float>(TIFFTAG_YRESOLUTION)},
               tiff_->field<std::uint16_t>(TIFFTAG_RESOLUTIONUNIT)};
    findChannels(layout_, std::max<std::size_t>(1, tiff_->field<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL)));
    const auto sizeOfPage = [&] {
      return std::pair(tiff_->field<std::uint32_t>(TIFFTAG_IMAGEWIDTH),
                       tiff_->field<std::uint32_t>(TIFFTAG_IMAGELENGTH));
    };
    const auto size = sizeOfPage();
    for (bool last = false; !last;) {
      const bool part =
          (tiff_->field<std::uint32_t>(TIFFTAG_SUBFILETYPE) & (FILETYPE_REDUCEDIMAGE | FILETYPE_MASK)) != 0;
      if (!part && sizeOfPage() == size) directories_.push_back(TIFFCurrentDirOffset(tiff_->handle()));
      last = TIFFLastDirectory(tiff_->handle()) != 0;
      if (!last && TIFFReadDirectory(tiff_->handle()) == 0) throw std::runtime_error("the stack is cut off or damaged");
    }
    const bool ofImageJ = layout_.description.rfind("ImageJ=", 0) == 0;
    if (ofImageJ && countAfter(layout_.description, "\nimages=") > pageCount())
      throw std::runtime_error(
          "it describes more pages than it lists, as ImageJ's files of over 4 GB do; save it as OME-TIFF");
    if (layout_.channelStride > pageCount() || layout_.channels > pageCount() ||
        pageCount() % (layout_.channels * layout_.channelStride) != 0)
      layout_.channels = layout_.channelStride = 1;  // the other channels are in other files
  });
}

StackReader::~StackReader() = default;

Raster StackReader::read(std::size_t page) const {
  if (pageCount() == 1) return readRaster(path_, options_);
  return namingFile(path_, [&] {
    tiff_->require(TIFFSetSubDirectory(tiff_->handle(), directories_.at(page)) != 0);
    StoredImage image;
    if (!readPage(*tiff_, options_, image)) throw std::runtime_error("a stack cannot have samples of this type");
    image.noData = noDataOf(*tiff_);
    image.bands = upright(image.bands, tiff_->field<std::uint16_t>(TIFFTAG_ORIENTATION, ORIENTATION_TOPLEFT));
    return static_cast<Raster>(image);
  });
}

StackWriter::StackWriter(const std::filesystem::path& path, std::filesystem::path name, StackLayout layout,
                         double bytes)
    : name_(std::move(name)),
      layout_(std::move(layout)),
      tiff_(namingFile(name_, [&] { return std::make_unique<TiffFile>(path, bytes > kBigTiffBytes ? "w8" : "w"); })) {}

StackWriter::~StackWriter() = default;

void StackWriter::add(const Raster& page) {
  TIFF* const handle = tiff_->handle();
  if (const std::string text = std::exchange(layout_.description, ""); !text.empty())
    TIFFSetField(handle, TIFFTAG_IMAGEDESCRIPTION, withSize(text, page.bands.size(), page.bands.channels()).c_str());
  if (layout_.resolution[0] > 0 && layout_.resolution[1] > 0) {
    TIFFSetField(handle, TIFFTAG_XRESOLUTION, layout_.resolution[0]);
    TIFFSetField(handle, TIFFTAG_YRESOLUTION, layout_.resolution[1]);
    TIFFSetField(handle, TIFFTAG_RESOLUTIONUNIT, layout_.resolutionUnit);
  }
  namingFile(name_, [&] { writePage(*tiff_, page); });
}

}  // namespace affmatch::detail
