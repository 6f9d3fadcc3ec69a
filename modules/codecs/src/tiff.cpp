#include <tiffio.h>

#include <array>
#include <cstdio>
#include <memory>
#include <opencv2/imgproc.hpp>

#include "codecs/codecs.hpp"

namespace affmatch::detail {
namespace {

constexpr int kMaxSamplesPerPixel = 4;

/// A TIFF in memory, which keeps libtiff's first error instead of printing it.
class Tiff {
 public:
  explicit Tiff(std::string_view bytes) : bytes_(bytes) {
    const std::unique_ptr<TIFFOpenOptions, void (*)(TIFFOpenOptions*)> options(TIFFOpenOptionsAlloc(),
                                                                               TIFFOpenOptionsFree);
    TIFFOpenOptionsSetErrorHandlerExtR(options.get(), keepError, this);
    TIFFOpenOptionsSetWarningHandlerExtR(
        options.get(), [](TIFF*, void*, const char*, const char*, va_list) { return 1; }, nullptr);
    handle_.reset(TIFFClientOpenExt(
        "image", "rm", this, read, [](thandle_t, void*, tmsize_t) { return tmsize_t{0}; }, seek,
        [](thandle_t) { return 0; }, [](thandle_t self) { return toff_t{static_cast<Tiff*>(self)->bytes_.size()}; },
        nullptr, nullptr, options.get()));
    require(handle_ != nullptr);
  }

  TIFF* handle() const { return handle_.get(); }

  template <class T>
  T field(ttag_t tag, T value = 0) const {
    TIFFGetFieldDefaulted(handle(), tag, &value);
    return value;
  }

  void require(bool success) const {
    if (!success) throw std::runtime_error(ranOut_ ? kCutOff : "broken or unsupported TIFF: " + error_);
  }

 private:
  static int keepError(TIFF* /*handle*/, void* self, const char* /*module*/, const char* format, va_list arguments) {
    std::array<char, 256> text{};
    std::vsnprintf(text.data(), text.size(), format, arguments);
    std::string& error = static_cast<Tiff*>(self)->error_;
    if (error.empty()) error = text.data();
    return 1;
  }

  static tmsize_t read(thandle_t self, void* out, tmsize_t count) {
    Tiff& tiff = *static_cast<Tiff*>(self);
    const std::size_t start = std::min<toff_t>(tiff.position_, tiff.bytes_.size());
    const auto taken = static_cast<tmsize_t>(tiff.bytes_.copy(static_cast<char*>(out), count, start));
    tiff.position_ += taken;
    tiff.ranOut_ |= taken < count;
    return taken;
  }

  static toff_t seek(thandle_t self, toff_t offset, int origin) {
    Tiff& tiff = *static_cast<Tiff*>(self);
    return tiff.position_ = offset + (origin == SEEK_CUR   ? tiff.position_
                                      : origin == SEEK_END ? tiff.bytes_.size()
                                                           : 0);
  }

  std::string_view bytes_;
  toff_t position_ = 0;
  bool ranOut_ = false;
  std::string error_;
  std::unique_ptr<TIFF, void (*)(TIFF*)> handle_{nullptr, TIFFClose};
};

/// OpenCV's depth for the samples, or -1. Unsigned 32-bit samples are read as signed, and mended afterwards.
int depthOf(int bits, int format) {
  if (format == SAMPLEFORMAT_IEEEFP) return bits == 16 ? CV_16F : bits == 32 ? CV_32F : bits == 64 ? CV_64F : -1;
  if (format == SAMPLEFORMAT_INT) return bits == 8 ? CV_8S : bits == 16 ? CV_16S : bits == 32 ? CV_32S : -1;
  return bits == 8 ? CV_8U : bits == 16 ? CV_16U : bits == 32 ? CV_32S : -1;
}

/// Reads one plane, tile by tile or strip by strip.
cv::Mat readPlane(const Tiff& tiff, cv::Size size, int type, std::uint16_t plane, const ReadImageOptions& options) {
  const bool tiled = TIFFIsTiled(tiff.handle()) != 0;
  const std::uint32_t stripRows = std::min<std::uint32_t>(tiff.field<std::uint32_t>(TIFFTAG_ROWSPERSTRIP), size.height);
  cv::Mat block(tiled ? checkedSize(tiff.field<std::uint32_t>(TIFFTAG_TILEWIDTH),
                                    tiff.field<std::uint32_t>(TIFFTAG_TILELENGTH), options)
                      : checkedSize(size.width, stripRows, options),
                type);
  const auto capacity = static_cast<tmsize_t>(block.total() * block.elemSize());
  cv::Mat pixels(size, type);
  for (int y = 0; y < size.height; y += block.rows) {
    for (int x = 0; x < size.width; x += block.cols) {
      TIFF* const handle = tiff.handle();
      const cv::Rect part = cv::Rect({x, y}, block.size()) & cv::Rect({}, size);
      const tmsize_t got =
          tiled ? TIFFReadEncodedTile(handle, TIFFComputeTile(handle, x, y, 0, plane), block.data, capacity)
                : TIFFReadEncodedStrip(handle, TIFFComputeStrip(handle, y, plane), block.data, capacity);
      tiff.require(got >= static_cast<tmsize_t>(part.height * block.step[0]));
      block(cv::Rect({}, part.size())).copyTo(pixels(part));
    }
  }
  return pixels;
}

/// Grey or RGB samples, at their own depth.
cv::Mat readSamples(const Tiff& tiff, cv::Size size, int depth, int samples, const ReadImageOptions& options) {
  std::vector<cv::Mat> planes;
  if (tiff.field<std::uint16_t>(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE) {
    planes.reserve(samples);
    for (int i = 0; i < samples; ++i)
      planes.push_back(readPlane(tiff, size, depth, static_cast<std::uint16_t>(i), options));
  } else {
    cv::split(readPlane(tiff, size, CV_MAKETYPE(depth, samples), 0, options), planes);
  }
  if (samples >= 3) std::swap(planes[0], planes[2]);
  if (depth == CV_32S && tiff.field<std::uint16_t>(TIFFTAG_SAMPLEFORMAT) != SAMPLEFORMAT_INT) {
    for (cv::Mat& plane : planes) {
      plane.convertTo(plane, CV_64F);
      cv::add(plane, std::ldexp(1.0, 32), plane, plane < 0);
    }
  }
  if (tiff.field<std::uint16_t>(TIFFTAG_PHOTOMETRIC) == PHOTOMETRIC_MINISWHITE) {
    planes[0].convertTo(planes[0], -1, -1, depth == CV_8U ? 0xFF : depth == CV_16U ? 0xFFFF : 0);
  }
  cv::Mat pixels;
  cv::merge(planes, pixels);
  return pixels;
}

/// Palettes, CMYK, YCbCr and fewer than 8 bits: libtiff turns them all into 8-bit RGBA.
cv::Mat readColours(const Tiff& tiff, cv::Size size, int orientation) {
  cv::Mat rgba(size, CV_8UC4);
  tiff.require(TIFFReadRGBAImageOriented(tiff.handle(), size.width, size.height, rgba.ptr<std::uint32_t>(), orientation,
                                         1) != 0);
  cv::Mat pixels;
  cv::cvtColor(rgba, pixels, cv::COLOR_RGBA2BGR);
  return pixels;
}

}  // namespace

StoredImage decodeTiff(std::string_view bytes, const ReadImageOptions& options) {
  const Tiff tiff(bytes);
  const cv::Size size = checkedSize(tiff.field<std::uint32_t>(TIFFTAG_IMAGEWIDTH),
                                    tiff.field<std::uint32_t>(TIFFTAG_IMAGELENGTH), options);
  const int samples = tiff.field<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL);
  const int depth =
      depthOf(tiff.field<std::uint16_t>(TIFFTAG_BITSPERSAMPLE), tiff.field<std::uint16_t>(TIFFTAG_SAMPLEFORMAT));
  const bool plain = tiff.field<std::uint16_t>(TIFFTAG_PHOTOMETRIC) <= PHOTOMETRIC_RGB && depth >= 0 && samples >= 1 &&
                     samples <= kMaxSamplesPerPixel;
  StoredImage image;
  image.orientation = tiff.field<std::uint16_t>(TIFFTAG_ORIENTATION, ORIENTATION_TOPLEFT);
  image.pixels = plain ? readSamples(tiff, size, depth, samples, options) : readColours(tiff, size, image.orientation);
  return image;
}

}  // namespace affmatch::detail
