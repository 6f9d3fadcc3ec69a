#include "codecs/exif.hpp"

#include <libexif/exif-data.h>

#include <algorithm>
#include <cmath>
#include <memory>

namespace affmatch::detail {
namespace {

constexpr double kFilmDiagonal = 43.27;                                               // millimetres
constexpr std::array<double, 6> kMillimetresPerUnit{25.4, 25.4, 25.4, 10, 1, 0.001};  // by EXIF's code
constexpr std::string_view kMark("Exif\0\0", 6);

/// One directory's entries.
struct Directory {
  ExifContent* content;
  ExifByteOrder order;

  const ExifEntry* find(int tag) const {
    const ExifEntry* entry = exif_content_get_entry(content, static_cast<ExifTag>(tag));
    return entry != nullptr && entry->data != nullptr ? entry : nullptr;
  }

  double number(int tag, std::size_t index = 0) const {
    const ExifEntry* entry = find(tag);
    if (entry == nullptr || entry->size < (index + 1) * exif_format_get_size(entry->format)) return 0;
    const unsigned char* const data = entry->data + index * exif_format_get_size(entry->format);
    if (entry->format == EXIF_FORMAT_BYTE) return *data;
    if (entry->format == EXIF_FORMAT_SHORT) return exif_get_short(data, order);
    if (entry->format == EXIF_FORMAT_LONG) return exif_get_long(data, order);
    if (entry->format != EXIF_FORMAT_RATIONAL) return 0;
    const ExifRational ratio = exif_get_rational(data, order);
    return ratio.denominator == 0 ? 0 : static_cast<double>(ratio.numerator) / ratio.denominator;
  }

  std::string text(int tag) const {
    const ExifEntry* entry = find(tag);
    return entry == nullptr ? "" : std::string(entry->data, std::find(entry->data, entry->data + entry->size, 0));
  }

  /// The tag before an angle's names its side of the equator or the meridian.
  double degrees(int tag) const {
    const double size = number(tag) + number(tag, 1) / 60 + number(tag, 2) / 3600;
    return text(tag - 1) == "S" || text(tag - 1) == "W" ? -size : size;
  }
};

}  // namespace

Exif parseExif(std::string_view block) {
  if (block.empty()) return {};
  const std::string marked = std::string(block.rfind(kMark, 0) == 0 ? "" : kMark).append(block);
  const std::unique_ptr<ExifData, void (*)(ExifData*)> data(exif_data_new(), exif_data_unref);
  exif_data_unset_option(data.get(), EXIF_DATA_OPTION_FOLLOW_SPECIFICATION);  // which would drop misplaced tags
  exif_data_load_data(data.get(), reinterpret_cast<const unsigned char*>(marked.data()),
                      static_cast<unsigned>(marked.size()));
  const ExifByteOrder order = exif_data_get_byte_order(data.get());
  // The thumbnail's directory is left out: it has an orientation of its own.
  const Directory image{data->ifd[EXIF_IFD_0], order}, photo{data->ifd[EXIF_IFD_EXIF], order},
      gps{data->ifd[EXIF_IFD_GPS], order};
  const auto number = [&](int tag) { return std::max(image.number(tag), photo.number(tag)); };
  const auto code = [&](int tag) { return cv::saturate_cast<uchar>(std::min(number(tag), 255.0)); };
  Exif exif{code(EXIF_TAG_ORIENTATION),
            image.text(EXIF_TAG_MAKE) + image.text(EXIF_TAG_MODEL),
            number(EXIF_TAG_FOCAL_LENGTH_IN_35MM_FILM),
            number(EXIF_TAG_FOCAL_LENGTH),
            number(EXIF_TAG_FOCAL_PLANE_X_RESOLUTION),
            code(EXIF_TAG_FOCAL_PLANE_RESOLUTION_UNIT),
            std::max(number(EXIF_TAG_PIXEL_X_DIMENSION), number(EXIF_TAG_PIXEL_Y_DIMENSION)),
            photo.text(EXIF_TAG_DATE_TIME_ORIGINAL)};
  const double latitude = gps.degrees(EXIF_TAG_GPS_LATITUDE), longitude = gps.degrees(EXIF_TAG_GPS_LONGITUDE);
  const double altitude = gps.number(EXIF_TAG_GPS_ALTITUDE) * (gps.number(EXIF_TAG_GPS_ALTITUDE_REF) == 1 ? -1 : 1);
  if (latitude != 0 || longitude != 0) exif.position = {latitude, longitude, altitude};
  return exif;
}

std::optional<double> focalLengthInPixels(const Exif& exif, cv::Size size) {
  if (exif.equivalentFocalLength > 0)
    return exif.equivalentFocalLength / kFilmDiagonal * std::hypot(size.width, size.height);
  if (static_cast<std::size_t>(exif.resolutionUnit) >= kMillimetresPerUnit.size()) return std::nullopt;
  const double onSensor = exif.focalLength * exif.resolution / kMillimetresPerUnit[exif.resolutionUnit];
  if (!(onSensor > 0)) return std::nullopt;
  return exif.recordedSide > 0 ? onSensor * std::max(size.width, size.height) / exif.recordedSide : onSensor;
}

}  // namespace affmatch::detail
