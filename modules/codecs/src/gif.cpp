#include <memory>
#include <opencv2/imgproc.hpp>

#include "codecs/codecs.hpp"
#include "lazy_library.hpp"

#ifdef AFFMATCH_WITH_GIF
#include <gif_lib.h>
#endif

namespace affmatch::detail {

/// Of an animation, the first frame.
StoredImage decodeGif([[maybe_unused]] std::string_view bytes, [[maybe_unused]] const ReadImageOptions& options) {
#ifdef AFFMATCH_WITH_GIF
  static const LazyLibrary kLibrary("libgif", 7, "GIF");
  // Some writers leave out the trailer, which would follow the empty block that ends a frame.
  const std::string whole = std::string(bytes) + (bytes.back() == '\0' ? ";" : "");
  bytes = whole;
  const auto take = [](GifFileType* file, GifByteType* out, int count) {
    auto& rest = *static_cast<std::string_view*>(file->UserData);
    const std::size_t taken = rest.copy(reinterpret_cast<char*>(out), count);
    rest.remove_prefix(taken);
    return static_cast<int>(taken);
  };
  const auto close = [](GifFileType* file) { AFFMATCH_LAZY(DGifCloseFile)(file, nullptr); };
  const auto require = [&](bool success) {
    if (!success) throw std::runtime_error(bytes.empty() ? kCutOff : "broken GIF");
  };
  const std::unique_ptr<GifFileType, decltype(close)> file(AFFMATCH_LAZY(DGifOpen)(&bytes, take, nullptr), close);
  require(file != nullptr);
  const cv::Size size = checkedSize(file->SWidth, file->SHeight, options);
  require(AFFMATCH_LAZY(DGifSlurp)(file.get()) == GIF_OK && file->ImageCount > 0);

  const GifImageDesc& frame = file->SavedImages[0].ImageDesc;
  const ColorMapObject* const palette = frame.ColorMap != nullptr ? frame.ColorMap : file->SColorMap;
  require(palette != nullptr);
  GraphicsControlBlock control{};
  AFFMATCH_LAZY(DGifSavedExtensionToGCB)(file.get(), 0, &control);
  const cv::Mat1b indices(frame.Height, frame.Width, file->SavedImages[0].RasterBits);
  const cv::Rect shown = cv::Rect(frame.Left, frame.Top, frame.Width, frame.Height) & cv::Rect({}, size);
  cv::Mat pixels(size, CV_8UC4, cv::Scalar());
  for (int y = 0; y < shown.height; ++y) {
    for (int x = 0; x < shown.width; ++x) {
      const auto [red, green, blue] = palette->Colors[indices(y, x) % palette->ColorCount];
      pixels.at<cv::Vec4b>(shown.y + y, shown.x + x) =
          cv::Vec4b(blue, green, red, indices(y, x) == control.TransparentColor ? 0 : 255);
    }
  }
  if (control.TransparentColor == NO_TRANSPARENT_COLOR) cv::cvtColor(pixels, pixels, cv::COLOR_BGRA2BGR);
  return {{pixels}};
#else
  refuseAsNotBuiltIn("GIF", "giflib");
#endif
}

}  // namespace affmatch::detail
