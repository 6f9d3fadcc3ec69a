#include <opencv2/imgproc.hpp>

#include "codecs/codecs.hpp"
#include "codecs/gdal.hpp"
#include "tiff_page.hpp"
#include "tiff_tags.hpp"

namespace affmatch::detail {
namespace {

constexpr double kMaxThumbnailShare = 0.25;  // of the image's pixels
constexpr int kMaxDirectories = 16;          // that are searched for the image behind a thumbnail
constexpr std::size_t kStripBytes = 1 << 18;

/// OpenCV's depth for the samples, or -1. Unsigned 32-bit samples are read as signed, and mended afterwards.
int depthOf(int bits, int format) {
  if (format == SAMPLEFORMAT_COMPLEXINT || format == SAMPLEFORMAT_COMPLEXIEEEFP) return -1;
  if (format == SAMPLEFORMAT_IEEEFP) return bits == 16 ? CV_16F : bits == 32 ? CV_32F : bits == 64 ? CV_64F : -1;
  if (format == SAMPLEFORMAT_INT) return bits == 8 ? CV_8S : bits == 16 ? CV_16S : bits == 32 ? CV_32S : -1;
  return bits == 8 ? CV_8U : bits > 8 && bits <= 16 ? CV_16U : bits == 32 ? CV_32S : -1;
}

/// Goes to the first directory, or if that holds a thumbnail, to the largest of the next and of its children.
void skipThumbnail(const TiffFile& tiff) {
  TIFF* const handle = tiff.handle();
  const auto pixels = [&] {
    return 1.0 * tiff.field<std::uint32_t>(TIFFTAG_IMAGEWIDTH) * tiff.field<std::uint32_t>(TIFFTAG_IMAGELENGTH);
  };
  const bool marked = (tiff.field<std::uint32_t>(TIFFTAG_SUBFILETYPE) & FILETYPE_REDUCEDIMAGE) != 0;
  if (!marked && pixels() > kMaxThumbnailPixels) return;
  std::pair largest(pixels() / (marked ? 1 : kMaxThumbnailShare), TIFFCurrentDirOffset(handle));
  const auto consider = [&] {
    if (pixels() > largest.first) largest = {pixels(), TIFFCurrentDirOffset(handle)};
  };
  std::uint16_t count = 0;
  const toff_t* offsets = nullptr;
  TIFFGetField(handle, TIFFTAG_SUBIFD, &count, &offsets);
  const std::vector<toff_t> children(offsets, offsets + std::min<int>(count, kMaxDirectories));
  for (int i = 0; i < kMaxDirectories && TIFFReadDirectory(handle) != 0; ++i) consider();
  for (const toff_t child : children) {
    if (TIFFSetSubDirectory(handle, child) != 0) consider();
  }
  tiff.require(TIFFSetSubDirectory(handle, largest.second) != 0);
}

/// Spreads rows of samples that have 9 to 15 bits each, the highest first, over the 16-bit block that holds them.
void unpack(cv::Mat& block, std::size_t bits, std::size_t rowBytes) {
  std::vector<uchar> packed(block.data, block.data + rowBytes * block.rows);
  packed.resize(packed.size() + 2);
  const std::size_t count = static_cast<std::size_t>(block.cols) * block.channels();
  for (int y = 0; y < block.rows; ++y) {
    for (std::size_t i = 0; i < count; ++i) {
      const uchar* const at = &packed[y * rowBytes + i * bits / 8];
      block.ptr<ushort>(y)[i] = (at[0] << 16 | at[1] << 8 | at[2]) >> (24 - bits - i * bits % 8) & ((1U << bits) - 1);
    }
  }
}

/// Reads one plane, tile by tile or strip by strip.
cv::Mat readPlane(const TiffFile& tiff, cv::Size size, int type, std::uint16_t plane, const ReadImageOptions& options,
                  double missing) {
  const bool tiled = TIFFIsTiled(tiff.handle()) != 0;
  const std::uint32_t stripRows = std::min<std::uint32_t>(tiff.field<std::uint32_t>(TIFFTAG_ROWSPERSTRIP), size.height);
  cv::Mat block(tiled ? checkedSize(tiff.field<std::uint32_t>(TIFFTAG_TILEWIDTH),
                                    tiff.field<std::uint32_t>(TIFFTAG_TILELENGTH), options)
                      : checkedSize(size.width, stripRows, options),
                type);
  const auto capacity = static_cast<tmsize_t>(block.total() * block.elemSize());
  const std::size_t bits = tiff.field<std::uint16_t>(TIFFTAG_BITSPERSAMPLE);
  const std::size_t rowBytes = (bits * block.cols * block.channels() + 7) / 8;
  cv::Mat pixels(size, type);
  for (int y = 0; y < size.height; y += block.rows) {
    for (int x = 0; x < size.width; x += block.cols) {
      TIFF* const handle = tiff.handle();
      const cv::Rect part = cv::Rect({x, y}, block.size()) & cv::Rect({}, size);
      const std::uint32_t index = tiled ? TIFFComputeTile(handle, x, y, 0, plane) : TIFFComputeStrip(handle, y, plane);
      int broken = 0;
      if (TIFFGetStrileByteCountWithErr(handle, index, &broken) == 0 && TIFFGetStrileOffset(handle, index) == 0 &&
          broken == 0) {
        pixels(part).reshape(1).setTo(missing);  // a sparse file leaves it out
        continue;
      }
      const tmsize_t got = tiff.readBlock(index, block.data, capacity);
      tiff.require(got >= static_cast<tmsize_t>(part.height * rowBytes));
      if (bits % 8 != 0) unpack(block, bits, rowBytes);
      block(cv::Rect({}, part.size())).copyTo(pixels(part));
    }
  }
  return pixels;
}

/// Grey or RGB samples and any further bands, at their own depth.
void readSamples(const TiffFile& tiff, cv::Size size, int depth, int photometric, const ReadImageOptions& options,
                 Raster& raster) {
  const int samples = tiff.field<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL);
  checkBands(samples);
  const double missing = noDataOf(tiff).value_or(0);
  std::vector<cv::Mat> planes;
  if (tiff.field<std::uint16_t>(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE) {
    planes.reserve(samples);
    for (int i = 0; i < samples; ++i)
      planes.push_back(readPlane(tiff, size, depth, static_cast<std::uint16_t>(i), options, missing));
  } else {
    cv::split(readPlane(tiff, size, CV_MAKETYPE(depth, samples), 0, options, missing), planes);
  }
  if (samples == 3 || samples == 4) std::swap(planes[0], planes[2]);
  raster.unsigned32 = depth == CV_32S && tiff.field<std::uint16_t>(TIFFTAG_SAMPLEFORMAT) != SAMPLEFORMAT_INT;
  for (cv::Mat& plane : planes) {
    if (!raster.unsigned32) break;
    plane.convertTo(plane, CV_64F);
    cv::add(plane, std::ldexp(1.0, 32), plane, plane < 0);
  }
  if (photometric == PHOTOMETRIC_MINISWHITE) {
    const double white = std::ldexp(1.0, tiff.field<std::uint16_t>(TIFFTAG_BITSPERSAMPLE)) - 1;
    planes[0].convertTo(planes[0], -1, -1, depth == CV_8U || depth == CV_16U ? white : 0);
  }
  cv::merge(planes, raster.bands);
  std::uint16_t extras = 0;
  const std::uint16_t* kinds = nullptr;
  TIFFGetField(tiff.handle(), TIFFTAG_EXTRASAMPLES, &extras, &kinds);
  raster.alpha = extras > 0 && kinds[extras - 1] != EXTRASAMPLE_UNSPECIFIED;
  raster.colour = photometric == PHOTOMETRIC_RGB;
}

/// Palettes, CMYK, YCbCr and fewer than 8 bits: libtiff turns them all into 8-bit RGBA.
cv::Mat readColours(const TiffFile& tiff, cv::Size size) {
  const int orientation = tiff.field<std::uint16_t>(TIFFTAG_ORIENTATION, ORIENTATION_TOPLEFT);
  cv::Mat rgba(size, CV_8UC4);
  tiff.require(TIFFReadRGBAImageOriented(tiff.handle(), size.width, size.height, rgba.ptr<std::uint32_t>(), orientation,
                                         1) != 0);
  cv::Mat pixels;
  cv::cvtColor(rgba, pixels, cv::COLOR_RGBA2BGR);
  return pixels;
}

void writeLayout(const TiffFile& tiff, const Raster& raster, const PageFormat& stored, int stripRows) {
  const cv::Mat& bands = raster.bands;
  const int depth = bands.depth();
  const bool colour = raster.colour && bands.channels() >= 3;
  const int format = raster.unsigned32 || depth == CV_8U || depth == CV_16U ? SAMPLEFORMAT_UINT
                     : depth <= CV_32S                                      ? SAMPLEFORMAT_INT
                                                                            : SAMPLEFORMAT_IEEEFP;
  const std::pair<ttag_t, int> fields[] = {
      {TIFFTAG_IMAGEWIDTH, bands.cols},
      {TIFFTAG_IMAGELENGTH, bands.rows},
      {TIFFTAG_SAMPLESPERPIXEL, bands.channels()},
      {TIFFTAG_BITSPERSAMPLE, raster.unsigned32 ? 32 : 8 * static_cast<int>(bands.elemSize1())},
      {TIFFTAG_SAMPLEFORMAT, format},
      {TIFFTAG_PHOTOMETRIC, stored.photometric >= 0 ? stored.photometric
                            : colour                ? PHOTOMETRIC_RGB
                                                    : PHOTOMETRIC_MINISBLACK},
      {TIFFTAG_PLANARCONFIG, stored.planar ? PLANARCONFIG_SEPARATE : PLANARCONFIG_CONTIG},
      {TIFFTAG_ROWSPERSTRIP, stripRows}};
  for (const auto& [tag, value] : fields) tiff.require(TIFFSetField(tiff.handle(), tag, value) != 0);
  std::vector<std::uint16_t> extras(bands.channels() - (colour ? 3 : 1), EXTRASAMPLE_UNSPECIFIED);
  if (raster.alpha && extras.size() == 1) extras[0] = EXTRASAMPLE_UNASSALPHA;
  if (stored.photometric >= 0) extras = stored.extras;
  if (const std::size_t third = stored.palette.size() / 3; third > 0)
    tiff.require(TIFFSetField(tiff.handle(), TIFFTAG_COLORMAP, stored.palette.data(), &stored.palette[third],
                              &stored.palette[2 * third]) != 0);
  if (!extras.empty())
    TIFFSetField(tiff.handle(), TIFFTAG_EXTRASAMPLES, static_cast<int>(extras.size()), extras.data());
}

/// A copy of the rows as the file holds them.
cv::Mat stripOf(const Raster& raster, cv::Range rows) {
  cv::Mat strip = raster.bands.rowRange(rows).clone();
  if (strip.channels() == 3 || strip.channels() == 4)
    cv::mixChannels(raster.bands.rowRange(rows), strip, std::vector{0, 2, 2, 0});
  if (!raster.unsigned32) return strip;
  cv::Mat values = strip.reshape(1);
  cv::subtract(values, std::ldexp(1.0, 32), values, values >= std::ldexp(1.0, 31) - 0.5);
  values.convertTo(strip, CV_32S);
  return strip.reshape(raster.bands.channels());
}

/// What a page's tags say of its samples.
struct Samples {
  cv::Size size;
  int bits;
  int depth;  ///< OpenCV's, or negative if it has none for them.
  int photometric;
};

Samples samplesOf(const TiffFile& tiff, const ReadImageOptions& options) {
  const int bits = tiff.field<std::uint16_t>(TIFFTAG_BITSPERSAMPLE);
  return {checkedSize(tiff.field<std::uint32_t>(TIFFTAG_IMAGEWIDTH), tiff.field<std::uint32_t>(TIFFTAG_IMAGELENGTH),
                      options),
          bits, depthOf(bits, tiff.field<std::uint16_t>(TIFFTAG_SAMPLEFORMAT)),
          tiff.field<std::uint16_t>(TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK)};
}

}  // namespace

bool readPage(const TiffFile& tiff, const ReadImageOptions& options, StoredImage& image) {
  const auto [size, bits, depth, photometric] = samplesOf(tiff, options);
  if (photometric == PHOTOMETRIC_PALETTE) image.beyondBands.emplace_back("its palette");
  if (photometric == PHOTOMETRIC_MINISWHITE) image.beyondBands.emplace_back("its sense of black and white");
  if (bits % 8 != 0 || depth < 0) image.beyondBands.emplace_back("the type of its samples");
  if (photometric <= PHOTOMETRIC_RGB && depth >= 0) {
    readSamples(tiff, size, depth, photometric, options, image);
  } else if (bits <= 8 || photometric > PHOTOMETRIC_SEPARATED) {
    image.bands = readColours(tiff, size);
  }
  std::uint16_t extras = 0;
  const std::uint16_t* kinds = nullptr;
  TIFFGetField(tiff.handle(), TIFFTAG_EXTRASAMPLES, &extras, &kinds);
  if (extras > 1 && std::count(kinds, kinds + extras, EXTRASAMPLE_UNSPECIFIED) < extras)
    image.beyondBands.emplace_back("the role of its alpha band");
  return !image.bands.empty();
}

bool readStoredPage(const TiffFile& tiff, const ReadImageOptions& options, Page& page) {
  const auto [size, bits, depth, photometric] = samplesOf(tiff, options);
  if (depth < 0 || photometric > PHOTOMETRIC_SEPARATED || (bits % 8 != 0 && photometric != PHOTOMETRIC_MINISBLACK))
    return false;
  readSamples(tiff, size, depth, photometric == PHOTOMETRIC_RGB ? PHOTOMETRIC_RGB : PHOTOMETRIC_MINISBLACK, options,
              page.image);
  PageFormat& format = page.format;
  format.photometric = photometric;
  format.planar =
      page.image.bands.channels() > 1 && tiff.field<std::uint16_t>(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE;
  format.metadata = bandMetadataOf(tiff);
  std::uint16_t extras = 0;
  const std::uint16_t* kinds = nullptr;
  if (TIFFGetField(tiff.handle(), TIFFTAG_EXTRASAMPLES, &extras, &kinds) != 0)
    format.extras.assign(kinds, kinds + extras);
  const std::uint16_t *red = nullptr, *green = nullptr, *blue = nullptr;
  if (bits % 8 == 0 && bits <= 16 && TIFFGetField(tiff.handle(), TIFFTAG_COLORMAP, &red, &green, &blue) != 0) {
    for (const std::uint16_t* colour : {red, green, blue})
      format.palette.insert(format.palette.end(), colour, colour + (1 << bits));
  }
  return true;
}

void describePage(const TiffFile& tiff, const Raster& raster, const PageFormat& format, bool compressed) {
  const cv::Mat& bands = raster.bands;
  writeLayout(tiff, raster, format,
              compressed ? static_cast<int>(kStripBytes / (bands.cols * bands.elemSize()) + 1) : bands.rows);
  tiff.require(
      TIFFSetField(tiff.handle(), TIFFTAG_COMPRESSION, compressed ? COMPRESSION_ADOBE_DEFLATE : COMPRESSION_NONE) != 0);
  if (compressed) tiff.require(TIFFSetField(tiff.handle(), TIFFTAG_ZIPQUALITY, 1) != 0);
  writeTags(tiff, raster, format.metadata);
}

void writePixels(const TiffFile& tiff, const Raster& raster, const PageFormat& format) {
  const cv::Mat& bands = raster.bands;
  const auto stripRows = static_cast<int>(tiff.field<std::uint32_t>(TIFFTAG_ROWSPERSTRIP));
  for (int y = 0; y < bands.rows; y += stripRows) {
    std::vector<cv::Mat> planes{stripOf(raster, {y, std::min(y + stripRows, bands.rows)})};
    if (format.planar) cv::split(cv::Mat(planes[0]), planes);
    for (std::size_t i = 0; i < planes.size(); ++i) {
      tiff.require(
          TIFFWriteEncodedStrip(tiff.handle(), TIFFComputeStrip(tiff.handle(), y, static_cast<std::uint16_t>(i)),
                                planes[i].data, static_cast<tmsize_t>(planes[i].total() * planes[i].elemSize())) >= 0);
    }
  }
}

void writePage(const TiffFile& tiff, const Raster& raster, const PageFormat& format) {
  describePage(tiff, raster, format, true);
  writePixels(tiff, raster, format);
  tiff.require(TIFFWriteDirectory(tiff.handle()) != 0);
}

StoredImage decodeTiff(std::string_view bytes, const ReadImageOptions& options) {
  const TiffFile tiff(bytes);
  skipThumbnail(tiff);
  StoredImage image;
  if (!readPage(tiff, options, image)) static_cast<Raster&>(image) = decodeWithGdal(bytes);
  readTags(tiff, image);
  return image;
}

std::string encodeTiff(const Raster& raster) {
  std::string bytes;
  const TiffFile tiff(bytes, static_cast<double>(raster.bands.total() * raster.bands.elemSize()) > kBigTiffBytes);
  writePage(tiff, raster);
  return {bytes.begin(), bytes.end()};  // the file still refers to them while it closes
}

}  // namespace affmatch::detail
