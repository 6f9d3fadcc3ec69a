// HEIC and AVIF share their container, and libheif reads both.
#include <memory>
#include <opencv2/imgproc.hpp>

#include "codecs/codecs.hpp"
#include "lazy_library.hpp"

#ifdef AFFMATCH_WITH_HEIF
#include <libheif/heif.h>
#endif

namespace affmatch::detail {

StoredImage decodeHeif(std::string_view bytes, [[maybe_unused]] const ReadImageOptions& options) {
  const std::string format = bytes.substr(0, 32).find("avif") != std::string_view::npos ? "AVIF" : "HEIC";
#ifdef AFFMATCH_WITH_HEIF
  static const LazyLibrary kLibrary("libheif", 1, format);
  const auto check = [&](const heif_error& error) {
    if (error.subcode == heif_suberror_End_of_data) throw std::runtime_error(kCutOff);
    if (error.code != heif_error_Ok) throw std::runtime_error("broken or unsupported " + format + ": " + error.message);
  };
  const std::unique_ptr<heif_context, void (*)(heif_context*)> context(AFFMATCH_LAZY(heif_context_alloc)(),
                                                                       AFFMATCH_LAZY(heif_context_free));
  check(AFFMATCH_LAZY(heif_context_read_from_memory_without_copy)(context.get(), bytes.data(), bytes.size(), nullptr));
  heif_image_handle* handle = nullptr;
  check(AFFMATCH_LAZY(heif_context_get_primary_image_handle)(context.get(), &handle));
  const std::unique_ptr<heif_image_handle, void (*)(const heif_image_handle*)> handleGuard(
      handle, AFFMATCH_LAZY(heif_image_handle_release));
  checkedSize(AFFMATCH_LAZY(heif_image_handle_get_width)(handle), AFFMATCH_LAZY(heif_image_handle_get_height)(handle),
              options);

  const bool alpha = AFFMATCH_LAZY(heif_image_handle_has_alpha_channel)(handle) != 0;
  const bool deep = AFFMATCH_LAZY(heif_image_handle_get_luma_bits_per_pixel)(handle) > 8;
  const heif_chroma layout = deep ? (alpha ? heif_chroma_interleaved_RRGGBBAA_LE : heif_chroma_interleaved_RRGGBB_LE)
                                  : (alpha ? heif_chroma_interleaved_RGBA : heif_chroma_interleaved_RGB);
  heif_image* image = nullptr;
  check(AFFMATCH_LAZY(heif_decode_image)(handle, &image, heif_colorspace_RGB, layout, nullptr));
  const std::unique_ptr<heif_image, void (*)(const heif_image*)> imageGuard(image, AFFMATCH_LAZY(heif_image_release));
  int stride = 0;
  std::uint8_t* const plane = AFFMATCH_LAZY(heif_image_get_plane)(image, heif_channel_interleaved, &stride);
  const cv::Size size(AFFMATCH_LAZY(heif_image_get_width)(image, heif_channel_interleaved),
                      AFFMATCH_LAZY(heif_image_get_height)(image, heif_channel_interleaved));
  StoredImage stored;
  cv::cvtColor(cv::Mat(size, CV_MAKETYPE(deep ? CV_16U : CV_8U, alpha ? 4 : 3), plane, stride), stored.bands,
               alpha ? cv::COLOR_RGBA2BGRA : cv::COLOR_RGB2BGR);
  if (deep)
    stored.bands *=
        65535 /
        (std::ldexp(1.0, AFFMATCH_LAZY(heif_image_get_bits_per_pixel_range)(image, heif_channel_interleaved)) - 1);

  heif_item_id block = 0;
  if (AFFMATCH_LAZY(heif_image_handle_get_list_of_metadata_block_IDs)(handle, "Exif", &block, 1) == 1) {
    constexpr std::size_t kOffsetBytes = 4;  // before the block itself
    std::string exif(AFFMATCH_LAZY(heif_image_handle_get_metadata_size)(handle, block), '\0');
    check(AFFMATCH_LAZY(heif_image_handle_get_metadata)(handle, block, exif.data()));
    stored.exif = parseExif(exif.erase(0, kOffsetBytes));
    stored.exif.orientation = 1;  // the container has its own, which the decoder has applied
  }
  return stored;
#else
  refuseAsNotBuiltIn(format, "libheif");
#endif
}

}  // namespace affmatch::detail
