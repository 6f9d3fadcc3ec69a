#include <cstdio>  // jpeglib.h needs FILE
// Keep this order.
#include <jpeglib.h>
// Keep this order.
#include <jerror.h>

#include <algorithm>
#include <array>
#include <memory>
#include <opencv2/imgproc.hpp>

#include "codecs/codecs.hpp"

namespace affmatch::detail {
namespace {

constexpr unsigned kMaxMarkerBytes = 0xFFFF;
constexpr std::string_view kExifMark("Exif\0\0", 6);

/// Whether the file has ended without its end marker. That alone loses nothing.
bool ranOut(j_common_ptr codec) { return codec->client_data != nullptr; }

[[noreturn]] void fail(j_common_ptr codec) {
  if (ranOut(codec)) throw std::runtime_error(kCutOff);
  std::array<char, JMSG_LENGTH_MAX> text{};
  codec->err->format_message(codec, text.data());
  throw std::runtime_error(std::string("broken JPEG: ") + text.data());
}

/// libjpeg only warns of missing or damaged data, and fills the gap with grey.
void failOnLostData(j_common_ptr codec, int /*level*/) {
  const int code = codec->err->msg_code;
  if (code == JWRN_JPEG_EOF) codec->client_data = codec;
  if (code == JWRN_HIT_MARKER) throw std::runtime_error(kCutOff);
  if (code == JWRN_HUFF_BAD_CODE || code == JWRN_MUST_RESYNC) fail(codec);
}

/// A file that ends between two scans gives no warning, and neither does arithmetic coding.
bool hadAllScans(jpeg_decompress_struct& codec) {
  if (codec.arith_code != 0) return false;
  if (codec.progressive_mode == 0)
    return jpeg_has_multiple_scans(&codec) == 0 || codec.input_scan_number >= codec.num_components;
  return std::all_of(codec.coef_bits, codec.coef_bits + codec.num_components,
                     [](const auto& missing) { return std::count(missing, missing + DCTSIZE2, 0) == DCTSIZE2; });
}

jpeg_error_mgr throwingErrors() {
  jpeg_error_mgr errors{};
  jpeg_std_error(&errors);
  errors.error_exit = fail;
  errors.emit_message = failOnLostData;
  return errors;
}

/// Adobe's programs, which write nearly all CMYK files, store the inks inverted.
cv::Mat cmykToBgr(cv::Mat inks, bool inverted) {
  if (!inverted) cv::bitwise_not(inks, inks);
  std::vector<cv::Mat> light;
  cv::split(inks, light);
  cv::Mat bgr;
  cv::merge(std::vector<cv::Mat>{light[2].mul(light[3], 1.0 / 255), light[1].mul(light[3], 1.0 / 255),
                                 light[0].mul(light[3], 1.0 / 255)},
            bgr);
  return bgr;
}

}  // namespace

StoredImage decodeJpeg(std::string_view bytes, const ReadImageOptions& options) {
  jpeg_error_mgr errors = throwingErrors();
  jpeg_decompress_struct codec{};
  codec.err = &errors;
  jpeg_create_decompress(&codec);
  const std::unique_ptr<jpeg_decompress_struct, void (*)(j_decompress_ptr)> guard(&codec, jpeg_destroy_decompress);
  jpeg_mem_src(&codec, reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size());
  jpeg_save_markers(&codec, JPEG_APP0 + 1, kMaxMarkerBytes);
  jpeg_read_header(&codec, TRUE);
  const cv::Size size = checkedSize(codec.image_width, codec.image_height, options);

  StoredImage image;
  for (auto* marker = codec.marker_list; marker != nullptr; marker = marker->next) {
    const std::string_view data(reinterpret_cast<const char*>(marker->data), marker->data_length);
    if (data.substr(0, kExifMark.size()) != kExifMark) continue;
    image.exif = parseExif(data);
    break;
  }
  codec.out_color_space = codec.num_components == 1   ? JCS_GRAYSCALE
                          : codec.num_components == 4 ? JCS_CMYK
                                                      : JCS_EXT_BGR;
  jpeg_start_decompress(&codec);
  image.bands.create(size, CV_8UC(codec.output_components));
  for (int y = 0; y < size.height; ++y) {
    JSAMPROW row = image.bands.ptr(y);
    jpeg_read_scanlines(&codec, &row, 1);
  }
  if (ranOut(reinterpret_cast<j_common_ptr>(&codec)) && !hadAllScans(codec)) throw std::runtime_error(kCutOff);
  if (codec.out_color_space == JCS_CMYK) image.bands = cmykToBgr(image.bands, codec.saw_Adobe_marker != 0);
  return image;
}

std::string encodeJpeg(const cv::Mat& image, int quality) {
  jpeg_error_mgr errors = throwingErrors();
  jpeg_compress_struct codec{};
  codec.err = &errors;
  jpeg_create_compress(&codec);
  const std::unique_ptr<jpeg_compress_struct, void (*)(j_compress_ptr)> guard(&codec, jpeg_destroy_compress);
  // Ample for any picture, so that libjpeg never allocates a buffer that we would have to free.
  constexpr std::size_t kBlockSide = 16;
  constexpr std::size_t kHeaderBytes = 2048;
  std::string bytes((image.rows + kBlockSide) * (image.cols + kBlockSide) * 3 + kHeaderBytes, '\0');
  auto* buffer = reinterpret_cast<unsigned char*>(bytes.data());
  unsigned long size = bytes.size();
  jpeg_mem_dest(&codec, &buffer, &size);
  codec.image_width = image.cols;
  codec.image_height = image.rows;
  codec.input_components = image.channels();
  codec.in_color_space = image.channels() == 1 ? JCS_GRAYSCALE : JCS_EXT_BGR;
  jpeg_set_defaults(&codec);
  jpeg_set_quality(&codec, quality, TRUE);
  jpeg_start_compress(&codec, TRUE);
  for (int y = 0; y < image.rows; ++y) {
    auto* row = const_cast<JSAMPROW>(image.ptr(y));
    jpeg_write_scanlines(&codec, &row, 1);
  }
  jpeg_finish_compress(&codec);
  return {reinterpret_cast<const char*>(buffer), size};
}

}  // namespace affmatch::detail
