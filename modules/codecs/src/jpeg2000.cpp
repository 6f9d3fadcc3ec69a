#include <memory>
#include <opencv2/imgproc.hpp>

#include "codecs/codecs.hpp"
#include "lazy_library.hpp"

#ifdef AFFMATCH_WITH_JPEG2000
#include <openjpeg.h>

namespace affmatch::detail {
namespace {

struct Source {
  std::string_view bytes;
  std::size_t position = 0;

  static OPJ_SIZE_T read(void* out, OPJ_SIZE_T count, void* self) {
    auto& [bytes, position] = *static_cast<Source*>(self);
    if (position >= bytes.size()) return static_cast<OPJ_SIZE_T>(-1);
    const std::size_t taken = bytes.copy(static_cast<char*>(out), count, position);
    position += taken;
    return taken;
  }

  static OPJ_OFF_T skip(OPJ_OFF_T count, void* self) {
    static_cast<Source*>(self)->position += count;
    return count;
  }

  static OPJ_BOOL seek(OPJ_OFF_T position, void* self) {
    static_cast<Source*>(self)->position = position;
    return OPJ_TRUE;
  }
};

StoredImage toBands(const opj_image_t& image, cv::Size size) {
  const opj_image_comp_t& first = image.comps[0];
  const int depth = first.prec > 16 ? CV_32S : first.sgnd != 0 ? CV_16S : first.prec > 8 ? CV_16U : CV_8U;
  std::vector<cv::Mat> bands(image.numcomps);
  for (std::size_t i = 0; i < bands.size(); ++i) {
    const opj_image_comp_t& band = image.comps[i];
    if (band.data == nullptr) throw std::runtime_error(kCutOff);
    cv::Mat1i(static_cast<int>(band.h), static_cast<int>(band.w), band.data).convertTo(bands[i], depth);
    if (bands[i].size() != size) cv::resize(bands[i], bands[i], size, 0, 0, cv::INTER_NEAREST);
  }
  const bool lumaAndChroma =
      image.color_space == OPJ_CLRSPC_SYCC && bands.size() == 3 && (depth == CV_8U || depth == CV_16U);
  if (bands.size() == 3 || bands.size() == 4) std::swap(bands[lumaAndChroma ? 1 : 0], bands[2]);
  StoredImage stored;
  cv::merge(bands, stored.bands);
  if (lumaAndChroma) cv::cvtColor(stored.bands, stored.bands, cv::COLOR_YCrCb2BGR);
  stored.colour = bands.size() <= 4;
  return stored;
}

}  // namespace

StoredImage decodeJpeg2000(std::string_view bytes, const ReadImageOptions& options) {
  static const LazyLibrary kLibrary("libopenjp2", 7, "JPEG 2000");
  Source source{bytes};
  const std::unique_ptr<opj_stream_t, void (*)(opj_stream_t*)> stream(
      AFFMATCH_LAZY(opj_stream_default_create)(OPJ_TRUE), AFFMATCH_LAZY(opj_stream_destroy));
  AFFMATCH_LAZY(opj_stream_set_user_data)(stream.get(), &source, nullptr);
  AFFMATCH_LAZY(opj_stream_set_user_data_length)(stream.get(), bytes.size());
  AFFMATCH_LAZY(opj_stream_set_read_function)(stream.get(), Source::read);
  AFFMATCH_LAZY(opj_stream_set_skip_function)(stream.get(), Source::skip);
  AFFMATCH_LAZY(opj_stream_set_seek_function)(stream.get(), Source::seek);

  const std::unique_ptr<opj_codec_t, void (*)(opj_codec_t*)> codec(
      AFFMATCH_LAZY(opj_create_decompress)(bytes[0] == 0 ? OPJ_CODEC_JP2 : OPJ_CODEC_J2K),
      AFFMATCH_LAZY(opj_destroy_codec));
  const auto require = [&](OPJ_BOOL success) {
    if (success == 0) throw std::runtime_error("the JPEG 2000 image is broken or cut off");
  };
  opj_dparameters_t parameters;
  AFFMATCH_LAZY(opj_set_default_decoder_parameters)(&parameters);
  require(AFFMATCH_LAZY(opj_setup_decoder)(codec.get(), &parameters));
  opj_image_t* image = nullptr;
  const OPJ_BOOL hasHeader = AFFMATCH_LAZY(opj_read_header)(stream.get(), codec.get(), &image);
  const std::unique_ptr<opj_image_t, void (*)(opj_image_t*)> guard(image, AFFMATCH_LAZY(opj_image_destroy));
  require(hasHeader);
  const cv::Size size = checkedSize(image->comps[0].w, image->comps[0].h, options);
  checkBands(image->numcomps);
  require(AFFMATCH_LAZY(opj_decode)(codec.get(), stream.get(), image));
  return toBands(*image, size);
}

}  // namespace affmatch::detail

#else

affmatch::detail::StoredImage affmatch::detail::decodeJpeg2000(std::string_view, const ReadImageOptions&) {
  refuseAsNotBuiltIn("JPEG 2000", "OpenJPEG");
}

#endif
