#include <png.h>

#include <vector>

#include "codecs/codecs.hpp"

namespace affmatch::detail {
namespace {

[[noreturn]] void fail(png_structp /*codec*/, png_const_charp message) {
  throw std::runtime_error(std::string("broken PNG: ") + message);
}

void ignoreWarning(png_structp /*codec*/, png_const_charp /*message*/) {}

void takeBytes(png_structp codec, png_bytep out, std::size_t count) {
  auto& rest = *static_cast<std::string_view*>(png_get_io_ptr(codec));
  if (count > rest.size()) throw std::runtime_error(kCutOff);
  rest.remove_prefix(rest.copy(reinterpret_cast<char*>(out), count));
}

struct Reader {
  png_structp codec = png_create_read_struct(PNG_LIBPNG_VER_STRING, nullptr, fail, ignoreWarning);
  png_infop info = png_create_info_struct(codec);

  ~Reader() { png_destroy_read_struct(&codec, &info, nullptr); }
};

struct Writer {
  png_structp codec = png_create_write_struct(PNG_LIBPNG_VER_STRING, nullptr, fail, ignoreWarning);
  png_infop info = png_create_info_struct(codec);

  ~Writer() { png_destroy_write_struct(&codec, &info); }
};

}  // namespace

StoredImage decodePng(std::string_view bytes, const ReadImageOptions& options) {
  const Reader reader;
  const auto& [codec, info] = reader;
  png_set_read_fn(codec, &bytes, takeBytes);
  png_set_user_limits(codec, PNG_UINT_31_MAX, PNG_UINT_31_MAX);  // ours come with a clearer message
  png_read_info(codec, info);
  const cv::Size size = checkedSize(png_get_image_width(codec, info), png_get_image_height(codec, info), options);
  png_set_expand(codec);
  png_set_bgr(codec);
  if (__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__) png_set_swap(codec);
  png_set_interlace_handling(codec);
  png_read_update_info(codec, info);

  StoredImage image;
  image.bands.create(size,
                     CV_MAKETYPE(png_get_bit_depth(codec, info) == 16 ? CV_16U : CV_8U, png_get_channels(codec, info)));
  std::vector<png_bytep> rows(size.height);
  for (int y = 0; y < size.height; ++y) rows[y] = image.bands.ptr(y);
  png_read_image(codec, rows.data());
  png_read_end(codec, info);
  png_uint_32 exifSize = 0;
  png_bytep exif = nullptr;
  if (png_get_eXIf_1(codec, info, &exifSize, &exif) != 0)
    image.exif = parseExif({reinterpret_cast<char*>(exif), exifSize});
  return image;
}

std::string encodePng(const cv::Mat& image) {
  constexpr int kColourTypes[] = {PNG_COLOR_TYPE_GRAY, PNG_COLOR_TYPE_GA, PNG_COLOR_TYPE_RGB, PNG_COLOR_TYPE_RGBA};
  constexpr int kCompressionLevel = 3;  // higher ones take far longer, and save little on a photograph
  const Writer writer;
  const auto& [codec, info] = writer;
  std::string bytes;
  const auto append = [](png_structp self, png_bytep data, std::size_t count) {
    static_cast<std::string*>(png_get_io_ptr(self))->append(reinterpret_cast<char*>(data), count);
  };
  png_set_write_fn(codec, &bytes, append, [](png_structp) {});
  png_set_compression_level(codec, kCompressionLevel);
  png_set_IHDR(codec, info, image.cols, image.rows, image.depth() == CV_16U ? 16 : 8,
               kColourTypes[image.channels() - 1], PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT,
               PNG_FILTER_TYPE_DEFAULT);
  png_write_info(codec, info);
  png_set_bgr(codec);
  if (__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__) png_set_swap(codec);
  for (int y = 0; y < image.rows; ++y) png_write_row(codec, image.ptr(y));
  png_write_end(codec, info);
  return bytes;
}

}  // namespace affmatch::detail
