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
  image.pixels.create(
      size, CV_MAKETYPE(png_get_bit_depth(codec, info) == 16 ? CV_16U : CV_8U, png_get_channels(codec, info)));
  std::vector<png_bytep> rows(size.height);
  for (int y = 0; y < size.height; ++y) rows[y] = image.pixels.ptr(y);
  png_read_image(codec, rows.data());
  png_read_end(codec, info);
  png_uint_32 exifSize = 0;
  png_bytep exif = nullptr;
  if (png_get_eXIf_1(codec, info, &exifSize, &exif) != 0) image.exif.assign(reinterpret_cast<char*>(exif), exifSize);
  return image;
}

std::string encodePng(const cv::Mat& image) {
  png_image description{};
  description.version = PNG_IMAGE_VERSION;
  description.width = image.cols;
  description.height = image.rows;
  description.format = image.channels() == 1 ? PNG_FORMAT_GRAY : PNG_FORMAT_BGR;
  png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(description);
  std::string bytes(size, '\0');
  const auto stride = static_cast<png_int_32>(image.step[0]);
  if (png_image_write_to_memory(&description, bytes.data(), &size, 0, image.data, stride, nullptr) == 0) {
    throw std::runtime_error(std::string("cannot encode the PNG: ") + description.message);
  }
  bytes.resize(size);
  return bytes;
}

}  // namespace affmatch::detail
