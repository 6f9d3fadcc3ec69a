#include <webp/decode.h>
#include <webp/demux.h>

#include <memory>

#include "codecs/codecs.hpp"

namespace affmatch::detail {

StoredImage decodeWebp(std::string_view bytes, const ReadImageOptions& options) {
  const auto check = [](VP8StatusCode status) {
    if (status == VP8_STATUS_NOT_ENOUGH_DATA) throw std::runtime_error(kCutOff);
    if (status != VP8_STATUS_OK) throw std::runtime_error("broken or animated WebP");
  };
  const WebPData data{reinterpret_cast<const std::uint8_t*>(bytes.data()), bytes.size()};
  WebPDecoderConfig config;
  WebPInitDecoderConfig(&config);
  check(WebPGetFeatures(data.bytes, data.size, &config.input));

  StoredImage image;
  const bool alpha = config.input.has_alpha != 0;
  image.bands.create(checkedSize(config.input.width, config.input.height, options), alpha ? CV_8UC4 : CV_8UC3);
  config.output.colorspace = alpha ? MODE_BGRA : MODE_BGR;
  config.output.is_external_memory = 1;
  config.output.u.RGBA = {image.bands.data, static_cast<int>(image.bands.step[0]),
                          image.bands.total() * image.bands.elemSize()};
  check(WebPDecode(data.bytes, data.size, &config));

  const std::unique_ptr<WebPDemuxer, void (*)(WebPDemuxer*)> chunks(WebPDemux(&data), WebPDemuxDelete);
  WebPChunkIterator exif;
  if (chunks && WebPDemuxGetChunk(chunks.get(), "EXIF", 1, &exif) != 0) {
    image.exif = parseExif({reinterpret_cast<const char*>(exif.chunk.bytes), exif.chunk.size});
    WebPDemuxReleaseChunkIterator(&exif);
  }
  return image;
}

}  // namespace affmatch::detail
