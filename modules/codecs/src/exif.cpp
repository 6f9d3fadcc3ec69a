#include "codecs/exif.hpp"

#include <libexif/exif-data.h>

#include <algorithm>
#include <memory>

namespace affmatch::detail {
namespace {

constexpr double kFilmWidth = 35;  // millimetres; COLMAP's figure, so that both give the same prior
constexpr double kMillimetresPerInch = 25.4;
constexpr double kMillimetresPerCentimetre = 10;
constexpr double kCentimetreUnitCode = 3;

class Exif {
 public:
  explicit Exif(const std::string& exif) {
    if (exif.empty()) return;
    const std::string marked = std::string("Exif\0\0", 6) + exif;
    data_.reset(exif_data_new_from_data(reinterpret_cast<const unsigned char*>(marked.data()),
                                        static_cast<unsigned>(marked.size())));
  }

  /// 0 where the tag is missing.
  double number(ExifTag tag) const {
    const ExifEntry* entry = find(tag);
    if (entry == nullptr || entry->size < exif_format_get_size(entry->format)) return 0;
    const ExifByteOrder order = exif_data_get_byte_order(data_.get());
    if (entry->format == EXIF_FORMAT_SHORT) return exif_get_short(entry->data, order);
    if (entry->format == EXIF_FORMAT_LONG) return exif_get_long(entry->data, order);
    if (entry->format != EXIF_FORMAT_RATIONAL) return 0;
    const ExifRational ratio = exif_get_rational(entry->data, order);
    return ratio.denominator == 0 ? 0 : static_cast<double>(ratio.numerator) / ratio.denominator;
  }

  std::string text(ExifTag tag) const {
    const ExifEntry* entry = find(tag);
    return entry == nullptr ? "" : std::string(entry->data, std::find(entry->data, entry->data + entry->size, 0));
  }

 private:
  /// The thumbnail's directory is left out: it has an orientation of its own.
  const ExifEntry* find(ExifTag tag) const {
    for (const ExifIfd directory : {EXIF_IFD_0, EXIF_IFD_EXIF}) {
      const ExifEntry* entry = data_ ? exif_content_get_entry(data_->ifd[directory], tag) : nullptr;
      if (entry != nullptr && entry->data != nullptr) return entry;
    }
    return nullptr;
  }

  std::unique_ptr<ExifData, void (*)(ExifData*)> data_{nullptr, exif_data_unref};
};

}  // namespace

std::optional<int> exifOrientation(const std::string& exif) {
  const double code = Exif(exif).number(EXIF_TAG_ORIENTATION);
  return code >= 1 && code <= 8 ? std::optional(static_cast<int>(code)) : std::nullopt;
}

std::optional<double> exifFocalLength(const std::string& exif, cv::Size size) {
  const Exif tags(exif);
  const double longSide = std::max(size.width, size.height);
  if (const double equivalent = tags.number(EXIF_TAG_FOCAL_LENGTH_IN_35MM_FILM); equivalent > 0) {
    return equivalent / kFilmWidth * longSide;
  }
  const double unit = tags.number(EXIF_TAG_FOCAL_PLANE_RESOLUTION_UNIT) == kCentimetreUnitCode
                          ? kMillimetresPerCentimetre
                          : kMillimetresPerInch;
  const double onSensor = tags.number(EXIF_TAG_FOCAL_LENGTH) * tags.number(EXIF_TAG_FOCAL_PLANE_X_RESOLUTION) / unit;
  const double recordedSide =
      std::max(tags.number(EXIF_TAG_PIXEL_X_DIMENSION), tags.number(EXIF_TAG_PIXEL_Y_DIMENSION));
  if (onSensor <= 0) return std::nullopt;
  return recordedSide > 0 ? onSensor * longSide / recordedSide : onSensor;
}

std::string exifCameraName(const std::string& exif) {
  const Exif tags(exif);
  return tags.text(EXIF_TAG_MAKE) + tags.text(EXIF_TAG_MODEL);
}

}  // namespace affmatch::detail
