#include "tiff_tags.hpp"

#include <charconv>

namespace affmatch::detail {
namespace {

/// A tag's values, however the library, or GDAL in the same process, has declared it. Empty unless they are of type T.
template <class T>
std::vector<T> valuesOf(const TiffFile& tiff, ttag_t tag) {
  const TIFFField* const field = TIFFFindField(tiff.handle(), tag, TIFF_ANY);
  if (field == nullptr || TIFFFieldSetGetSize(field) != static_cast<int>(sizeof(T))) return {};
  const T* values = nullptr;
  std::uint32_t count = 0;
  if (TIFFFieldPassCount(field) == 0 && TIFFFieldReadCount(field) == 1) {
    T one{};
    return TIFFGetField(tiff.handle(), tag, &one) != 0 ? std::vector{one} : std::vector<T>();
  }
  if (TIFFFieldPassCount(field) == 0) {
    if (TIFFGetField(tiff.handle(), tag, &values) == 0) return {};
    count = TIFFFieldDataType(field) == TIFF_ASCII ? std::string_view(reinterpret_cast<const char*>(values)).size()
                                                   : std::max(0, TIFFFieldReadCount(field));
  } else if (TIFFFieldReadCount(field) == TIFF_VARIABLE2) {
    TIFFGetField(tiff.handle(), tag, &count, &values);
  } else {
    std::uint16_t few = 0;
    TIFFGetField(tiff.handle(), tag, &few, &values);
    count = few;
  }
  return values == nullptr ? std::vector<T>() : std::vector<T>(values, values + count);
}

double numberOf(const TiffFile& tiff, ttag_t tag, std::size_t index = 0) {
  const auto pick = [&](const auto& values) { return index < values.size() ? static_cast<double>(values[index]) : 0; };
  return pick(valuesOf<double>(tiff, tag)) + pick(valuesOf<float>(tiff, tag)) +
         pick(valuesOf<std::uint16_t>(tiff, tag)) + pick(valuesOf<std::uint8_t>(tiff, tag));
}

Exif readExif(const TiffFile& tiff) {
  Exif exif{tiff.field<std::uint16_t>(TIFFTAG_ORIENTATION, ORIENTATION_TOPLEFT),
            textOf(tiff, TIFFTAG_MAKE) + textOf(tiff, TIFFTAG_MODEL)};
  const auto photo = tiff.field<toff_t>(TIFFTAG_EXIFIFD), gps = tiff.field<toff_t>(TIFFTAG_GPSIFD);
  if (photo != 0 && TIFFReadEXIFDirectory(tiff.handle(), photo) != 0) {
    exif.equivalentFocalLength = numberOf(tiff, EXIFTAG_FOCALLENGTHIN35MMFILM);
    exif.focalLength = numberOf(tiff, EXIFTAG_FOCALLENGTH);
    exif.resolution = numberOf(tiff, EXIFTAG_FOCALPLANEXRESOLUTION);
    exif.resolutionUnit = static_cast<int>(numberOf(tiff, EXIFTAG_FOCALPLANERESOLUTIONUNIT));
    exif.recordedSide = std::max(tiff.field<std::uint32_t>(EXIFTAG_PIXELXDIMENSION),
                                 tiff.field<std::uint32_t>(EXIFTAG_PIXELYDIMENSION));
    exif.time = textOf(tiff, EXIFTAG_DATETIMEORIGINAL);
  }
  if (gps == 0 || TIFFReadGPSDirectory(tiff.handle(), gps) == 0) return exif;
  const auto degrees = [&](ttag_t tag, const char* negative) {
    const double size = numberOf(tiff, tag) + numberOf(tiff, tag, 1) / 60 + numberOf(tiff, tag, 2) / 3600;
    return textOf(tiff, tag - 1) == negative ? -size : size;
  };
  const double latitude = degrees(GPSTAG_LATITUDE, "S"), longitude = degrees(GPSTAG_LONGITUDE, "W");
  const double altitude = numberOf(tiff, GPSTAG_ALTITUDE) * (numberOf(tiff, GPSTAG_ALTITUDEREF) == 1 ? -1 : 1);
  if (latitude != 0 || longitude != 0) exif.position = {latitude, longitude, altitude};
  return exif;
}

void writeValues(const TiffFile& tiff, ttag_t tag, TIFFDataType type, const void* values, std::size_t count) {
  if (count == 0) return;
  static char name[] = "private";
  const TIFFFieldInfo declaration{tag, TIFF_VARIABLE2, TIFF_VARIABLE2, type, FIELD_CUSTOM, 1, 1, name};
  TIFFMergeFieldInfo(tiff.handle(), &declaration, 1);  // which keeps any earlier declaration
  const bool counted = TIFFFieldPassCount(TIFFFieldWithTag(tiff.handle(), tag)) != 0;
  tiff.require((counted ? TIFFSetField(tiff.handle(), tag, static_cast<std::uint32_t>(count), values)
                        : TIFFSetField(tiff.handle(), tag, values)) != 0);
}

void writeText(const TiffFile& tiff, ttag_t tag, const std::string& text) {
  if (!text.empty()) writeValues(tiff, tag, TIFF_ASCII, text.c_str(), text.size() + 1);
}

}  // namespace

std::string textOf(const TiffFile& tiff, ttag_t tag) {
  const std::vector<char> letters = valuesOf<char>(tiff, tag);
  return {letters.begin(), std::find(letters.begin(), letters.end(), '\0')};
}

bool hasRpcTag(const TiffFile& tiff) { return !valuesOf<double>(tiff, kRpcTag).empty(); }

std::optional<double> noDataOf(const TiffFile& tiff) {
  const std::string text = textOf(tiff, kNoDataTag);
  const char* const start = text.data() + std::min(text.find_first_not_of(" +"), text.size());
  double value = 0;
  return std::from_chars(start, text.data() + text.size(), value).ec == std::errc() ? std::optional(value)
                                                                                    : std::nullopt;
}

void readTags(const TiffFile& tiff, StoredImage& image) {
  image.noData = noDataOf(tiff);
  for (const ttag_t tag : kGeoNumberTags) {
    if (auto values = valuesOf<double>(tiff, tag); !values.empty()) image.geo.numbers[static_cast<int>(tag)] = values;
  }
  image.geo.keys = valuesOf<std::uint16_t>(tiff, kGeoKeysTag);
  image.geo.text = textOf(tiff, kGeoTextTag);
  if (!textOf(tiff, kGdalMetadataTag).empty()) image.beyondBands.emplace_back("its bands' scales and metadata");
  if (hasRpcTag(tiff)) image.beyondBands.emplace_back(kRpcPart);
  image.exif = readExif(tiff);
  if (image.exif.orientation > 1 &&
      !image.geo.numbers.empty()) {  // the tags hold for the pixels before they are turned
    image.geo = {};
    image.beyondBands.emplace_back(kPlacePart);
  }
}

std::string bandMetadataOf(const TiffFile& tiff) {
  std::string xml = textOf(tiff, kGdalMetadataTag);
  constexpr std::string_view kEnd = "</Item>";
  for (std::size_t at = 0; (at = xml.find("<Item name=\"STATISTICS_", at)) != std::string::npos;)
    xml.erase(at, std::min(xml.find(kEnd, at), xml.size()) + kEnd.size() - at);
  return xml;
}

StackLayout layoutOf(const TiffFile& tiff) {
  return {textOf(tiff, TIFFTAG_IMAGEDESCRIPTION),
          {tiff.field<float>(TIFFTAG_XRESOLUTION), tiff.field<float>(TIFFTAG_YRESOLUTION)},
          tiff.field<std::uint16_t>(TIFFTAG_RESOLUTIONUNIT),
          valuesOf<std::uint32_t>(tiff, kImageJCountsTag),
          valuesOf<std::uint8_t>(tiff, kImageJBytesTag),
          TIFFIsBigEndian(tiff.handle()) != 0};
}

void writeLayoutTags(const TiffFile& tiff, const StackLayout& layout) {
  if (!layout.description.empty()) TIFFSetField(tiff.handle(), TIFFTAG_IMAGEDESCRIPTION, layout.description.c_str());
  writeValues(tiff, kImageJCountsTag, TIFF_LONG, layout.imageJCounts.data(), layout.imageJCounts.size());
  writeValues(tiff, kImageJBytesTag, TIFF_BYTE, layout.imageJBytes.data(), layout.imageJBytes.size());
  if (!(layout.resolution[0] > 0 && layout.resolution[1] > 0)) return;
  TIFFSetField(tiff.handle(), TIFFTAG_XRESOLUTION, layout.resolution[0]);
  TIFFSetField(tiff.handle(), TIFFTAG_YRESOLUTION, layout.resolution[1]);
  TIFFSetField(tiff.handle(), TIFFTAG_RESOLUTIONUNIT, layout.resolutionUnit);
}

void writeTags(const TiffFile& tiff, const Raster& raster, const std::string& metadata) {
  writeText(tiff, kGdalMetadataTag, metadata);
  for (const auto& [tag, values] : raster.geo.numbers)
    writeValues(tiff, tag, TIFF_DOUBLE, values.data(), values.size());
  writeValues(tiff, kGeoKeysTag, TIFF_SHORT, raster.geo.keys.data(), raster.geo.keys.size());
  writeText(tiff, kGeoTextTag, raster.geo.text);
  if (!raster.noData) return;
  std::array<char, 32> text{};
  writeText(tiff, kNoDataTag, {text.data(), std::to_chars(text.data(), text.data() + text.size(), *raster.noData).ptr});
}

}  // namespace affmatch::detail
