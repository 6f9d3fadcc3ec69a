#include "codecs/stack_layout.hpp"
#include "files/read_file.hpp"
#include "gdal_library.hpp"
#include "gdal_places.hpp"

namespace affmatch::detail {
namespace {

GDALRasterBandH bandOf(const Dataset& dataset, int index) {
  return AFFMATCH_GDAL(GDALGetRasterBand)(dataset.get(), index + 1);
}

GDALDataType typeOf(const Dataset& dataset) { return AFFMATCH_GDAL(GDALGetRasterDataType)(bandOf(dataset, 0)); }

bool isComplex(GDALDataType type) { return AFFMATCH_GDAL(GDALDataTypeIsComplex)(type) != 0; }

std::string structureOf(void* object, const char* key) {
  const char* const value = AFFMATCH_GDAL(GDALGetMetadataItem)(object, key, "IMAGE_STRUCTURE");
  return value == nullptr ? "" : value;
}

/// Reads or writes all bands. Types that OpenCV lacks travel as doubles.
void transfer(const Dataset& dataset, GDALRWFlag way, cv::Mat& values) {
  const bool complex = isComplex(typeOf(dataset));
  const GDALDataType type = complex                    ? GDT_CFloat64
                            : values.depth() == CV_8U  ? GDT_Byte
                            : values.depth() == CV_16U ? GDT_UInt16
                            : values.depth() == CV_32F ? GDT_Float32
                                                       : GDT_Float64;
  const int parts = complex ? 2 : 1;
  QuietGdal::require(AFFMATCH_GDAL(GDALDatasetRasterIOEx)(
                         dataset.get(), way, 0, 0, values.cols, values.rows, values.data, values.cols, values.rows,
                         type, values.channels() / parts, nullptr, static_cast<GSpacing>(values.elemSize()),
                         static_cast<GSpacing>(values.step[0]), static_cast<GSpacing>(values.elemSize1()) * parts,
                         nullptr) == CE_None);
}

RawBands rawBandsOf(const Dataset& dataset) {
  QuietGdal::require(dataset != nullptr);
  const GDALDataType type = typeOf(dataset);
  const int channels = AFFMATCH_GDAL(GDALGetRasterCount)(dataset.get()) * (isComplex(type) ? 2 : 1);
  checkBands(channels);
  const int depth = type == GDT_Byte ? CV_8U : type == GDT_UInt16 ? CV_16U : type == GDT_Float32 ? CV_32F : CV_64F;
  RawBands bands{cv::Mat(AFFMATCH_GDAL(GDALGetRasterYSize)(dataset.get()),
                         AFFMATCH_GDAL(GDALGetRasterXSize)(dataset.get()), CV_MAKETYPE(depth, channels)),
                 {},
                 AFFMATCH_GDAL(GDALGetRasterColorTable)(bandOf(dataset, 0)) != nullptr};
  transfer(dataset, GF_Read, bands.values);
  int stated = 0;
  const double noData = AFFMATCH_GDAL(GDALGetRasterNoDataValue)(bandOf(dataset, 0), &stated);
  if (stated != 0) bands.noData = noData;
  if (structureOf(bandOf(dataset, 0), "PIXELTYPE") == "SIGNEDBYTE")  // as GDAL has them before 3.7
    cv::Mat(bands.values.size(), CV_8SC(channels), bands.values.data).clone().convertTo(bands.values, CV_64F);
  return bands;
}

cv::Mat coloursOf(const cv::Mat& indices, GDALColorTableH palette) {
  std::vector<cv::Vec3b> colours(AFFMATCH_GDAL(GDALGetColorEntryCount)(palette) + 1);
  const auto entryOf = AFFMATCH_GDAL(GDALGetColorEntry);
  for (std::size_t i = 0; i + 1 < colours.size(); ++i) {
    const GDALColorEntry& entry = *entryOf(palette, static_cast<int>(i));
    colours[i] = cv::Vec3s(entry.c3, entry.c2, entry.c1);
  }
  cv::Mat first;
  cv::extractChannel(indices, first, 0);
  const cv::Mat1i wide = first;
  cv::Mat3b image(indices.size());
  std::transform(wide.begin(), wide.end(), image.begin(),
                 [&](int index) { return colours[std::min<std::size_t>(index, colours.size() - 1)]; });
  return image;
}

void copyMeaning(const Dataset& like, const Dataset& dataset) {
  AFFMATCH_GDAL(GDALSetMetadata)(dataset.get(), AFFMATCH_GDAL(GDALGetMetadata)(like.get(), nullptr), nullptr);
  AFFMATCH_GDAL(GDALSetMetadataItem)(dataset.get(), "AREA_OR_POINT", "Area", nullptr);
  const char* const description = AFFMATCH_GDAL(GDALGetMetadataItem)(like.get(), "TIFFTAG_IMAGEDESCRIPTION", nullptr);
  if (description != nullptr && StackLayout{description}.describesAxes())  // it has the old size
    AFFMATCH_GDAL(GDALSetMetadataItem)(dataset.get(), "TIFFTAG_IMAGEDESCRIPTION", nullptr, nullptr);
  const bool inverted = structureOf(like.get(), "MINISWHITE") == "YES";  // GDAL shows it as a palette
  for (int i = 0; i < AFFMATCH_GDAL(GDALGetRasterCount)(like.get()); ++i) {
    GDALRasterBandH from = bandOf(like, i), to = bandOf(dataset, i);
    if (GDALColorTableH palette = AFFMATCH_GDAL(GDALGetRasterColorTable)(from); palette != nullptr && !inverted)
      AFFMATCH_GDAL(GDALSetRasterColorTable)(to, palette);
    if (!inverted)
      AFFMATCH_GDAL(GDALSetRasterColorInterpretation)(to, AFFMATCH_GDAL(GDALGetRasterColorInterpretation)(from));
    AFFMATCH_GDAL(GDALSetRasterScale)(to, AFFMATCH_GDAL(GDALGetRasterScale)(from, nullptr));
    AFFMATCH_GDAL(GDALSetRasterOffset)(to, AFFMATCH_GDAL(GDALGetRasterOffset)(from, nullptr));
    AFFMATCH_GDAL(GDALSetRasterUnitType)(to, AFFMATCH_GDAL(GDALGetRasterUnitType)(from));
    AFFMATCH_GDAL(GDALSetDescription)(to, AFFMATCH_GDAL(GDALGetDescription)(from));
    for (char** item = AFFMATCH_GDAL(GDALGetMetadata)(from, nullptr); item != nullptr && *item != nullptr; ++item) {
      const std::string text = *item, key = text.substr(0, text.find('='));
      if (key.rfind("STATISTICS_", 0) != 0 && key != text)  // those were of the old pixels
        AFFMATCH_GDAL(GDALSetMetadataItem)(to, key.c_str(), text.c_str() + key.size() + 1, nullptr);
    }
  }
}

/// The grid is the place's, and so is the size of a pixel.
void copyResolution(const RasterFile& place, const Dataset& dataset) {
  const Dataset source = openDataset(std::filesystem::absolute(place.path));
  for (const char* key : {"TIFFTAG_XRESOLUTION", "TIFFTAG_YRESOLUTION", "TIFFTAG_RESOLUTIONUNIT"}) {
    const char* const value = source ? AFFMATCH_GDAL(GDALGetMetadataItem)(source.get(), key, nullptr) : nullptr;
    AFFMATCH_GDAL(GDALSetMetadataItem)(dataset.get(), key, value, nullptr);
  }
}

void transferMask(const Dataset& dataset, GDALRWFlag way, const cv::Mat1b& mask) {
  QuietGdal::require(AFFMATCH_GDAL(GDALRasterIO)(AFFMATCH_GDAL(GDALGetMaskBand)(bandOf(dataset, 0)), way, 0, 0,
                                                 mask.cols, mask.rows, mask.data, mask.cols, mask.rows, GDT_Byte, 0,
                                                 static_cast<int>(mask.step[0])) == CE_None);
}

void addInternalMask(const cv::Mat1b& valid, const Dataset& dataset) {
  AFFMATCH_GDAL(CPLSetThreadLocalConfigOption)("GDAL_TIFF_INTERNAL_MASK", "YES");
  const CPLErr status = AFFMATCH_GDAL(GDALCreateDatasetMaskBand)(dataset.get(), GMF_PER_DATASET);
  AFFMATCH_GDAL(CPLSetThreadLocalConfigOption)("GDAL_TIFF_INTERNAL_MASK", nullptr);
  QuietGdal::require(status == CE_None);
  transferMask(dataset, GF_Write, valid);
}

Dataset createLike(const std::filesystem::path& path, const cv::Mat& values, const Dataset& like) {
  std::vector<std::string> options{"COMPRESS=DEFLATE", "ZLEVEL=1", "BIGTIFF=IF_SAFER"};
  if (like) {
    for (const std::string key : {"NBITS", "PIXELTYPE"}) {
      if (const std::string value = structureOf(bandOf(like, 0), key.c_str()); !value.empty())
        options.push_back(std::string(key).append("=").append(value));
    }
    if (structureOf(like.get(), "INTERLEAVE") == "BAND") options.emplace_back("INTERLEAVE=BAND");
    const GDALColorInterp first = AFFMATCH_GDAL(GDALGetRasterColorInterpretation)(bandOf(like, 0));
    options.emplace_back(structureOf(like.get(), "MINISWHITE") == "YES"   ? "PHOTOMETRIC=MINISWHITE"
                         : first == GCI_RedBand && values.channels() >= 3 ? "PHOTOMETRIC=RGB"
                                                                          : "PHOTOMETRIC=MINISBLACK");
  }
  std::vector<const char*> list(options.size() + 1);
  std::transform(options.begin(), options.end(), list.begin(),
                 [](const std::string& option) { return option.c_str(); });
  Dataset dataset(AFFMATCH_GDAL(GDALCreate)(AFFMATCH_GDAL(GDALGetDriverByName)("GTiff"), path.c_str(), values.cols,
                                            values.rows, like ? AFFMATCH_GDAL(GDALGetRasterCount)(like.get()) : 1,
                                            like ? typeOf(like) : GDT_Byte, const_cast<char**>(list.data())),
                  AFFMATCH_GDAL(GDALClose));
  QuietGdal::require(dataset != nullptr);
  return dataset;
}

}  // namespace

bool hasGdal() {
  try {
    return gdalLibrary(), true;
  } catch (const std::runtime_error&) {
    return false;
  }
}

Raster decodeWithGdal(std::string_view bytes) {
  const QuietGdal quiet;
  const std::string name = cv::format("/vsimem/affmatch-%p.tif", static_cast<const void*>(&quiet));
  auto* const data = reinterpret_cast<GByte*>(const_cast<char*>(bytes.data()));
  AFFMATCH_GDAL(VSIFCloseL)(AFFMATCH_GDAL(VSIFileFromMemBuffer)(name.c_str(), data, bytes.size(), 0));
  const Dataset dataset = openDataset(name);
  AFFMATCH_GDAL(VSIUnlink)(name.c_str());  // it lasts while it is open
  const RawBands raw = rawBandsOf(dataset);
  if (raw.labels) return {coloursOf(raw.values, AFFMATCH_GDAL(GDALGetRasterColorTable)(bandOf(dataset, 0)))};
  std::vector<cv::Mat> planes;
  cv::split(raw.values, planes);
  const GDALColorInterp first = AFFMATCH_GDAL(GDALGetRasterColorInterpretation)(bandOf(dataset, 0));
  if (isComplex(typeOf(dataset))) {
    for (std::size_t i = 0; 2 * i < planes.size(); ++i) cv::magnitude(planes[2 * i], planes[2 * i + 1], planes[i]);
    planes.resize(planes.size() / 2);
  } else if (planes.size() >= 4 &&
             (first == GCI_CyanBand || structureOf(dataset.get(), "SOURCE_COLOR_SPACE") == "CMYK") &&
             raw.values.depth() == CV_16U) {
    for (int i = 0; i < 3; ++i) planes[i] = cv::Mat(~planes[i]).mul(~planes[3], 1.0 / 65535);
    planes.resize(3);
  }
  if (planes.size() == 3 || planes.size() == 4) std::swap(planes[0], planes[2]);
  Raster raster{{}, first == GCI_RedBand || first == GCI_CyanBand, false};
  cv::merge(planes, raster.bands);
  return raster;
}

bool canReadRaw(const std::filesystem::path& path) {
  if (!hasGdal()) return false;
  const QuietGdal quiet;
  return openDataset(std::filesystem::absolute(path)) != nullptr;
}

cv::Mat1b readValidMask(const RasterFile& file) {
  return namingFile(file.path, [&] {
    const QuietGdal quiet;
    const Dataset dataset = openDataset(std::filesystem::absolute(file.path));
    QuietGdal::require(dataset != nullptr);
    const cv::Mat1b valid(AFFMATCH_GDAL(GDALGetRasterYSize)(dataset.get()),
                          AFFMATCH_GDAL(GDALGetRasterXSize)(dataset.get()));
    transferMask(dataset, GF_Read, valid);
    return cv::Mat1b(upright(valid, file.orientation));
  });
}

GeoTags geoTagsOf(const RasterFile& file) {
  if (!hasGdal()) return {};
  return namingFile(file.path, [&] {
    const QuietGdal quiet;
    const std::string name = cv::format("/vsimem/affmatch-%p.tif", static_cast<const void*>(&quiet));
    copyPlace(file, createLike(name, cv::Mat1b(1, 1), Dataset(nullptr, AFFMATCH_GDAL(GDALClose))).get());
    vsi_l_offset size = 0;
    const auto* const data = reinterpret_cast<const char*>(AFFMATCH_GDAL(VSIGetMemFileBuffer)(name.c_str(), &size, 0));
    const std::string bytes(data, size);
    AFFMATCH_GDAL(VSIUnlink)(name.c_str());
    return decodeTiff(bytes, {}).geo;
  });
}

RawBands readRawBands(const RasterFile& file) {
  return namingFile(file.path, [&] {
    const QuietGdal quiet;
    RawBands bands = rawBandsOf(openDataset(std::filesystem::absolute(file.path)));
    bands.values = upright(bands.values, file.orientation);
    return bands;
  });
}

void writeGeoTiff(const std::filesystem::path& path, const RawBands& bands, const RasterFile& place,
                  const std::filesystem::path& like) {
  const auto write = [&](const std::filesystem::path& temporary) {
    const QuietGdal quiet;
    const Dataset model =
        like.empty() ? Dataset(nullptr, AFFMATCH_GDAL(GDALClose)) : openDataset(std::filesystem::absolute(like));
    Dataset dataset = createLike(temporary, bands.values, model);
    if (model) copyMeaning(model, dataset);
    copyPlace(place, dataset.get());
    copyResolution(place, dataset);
    for (int i = 0; bands.noData && i < AFFMATCH_GDAL(GDALGetRasterCount)(dataset.get()); ++i)
      AFFMATCH_GDAL(GDALSetRasterNoDataValue)(bandOf(dataset, i), *bands.noData);
    cv::Mat values = bands.values;
    if (model && structureOf(bandOf(model, 0), "PIXELTYPE") == "SIGNEDBYTE") {
      cv::Mat bytes;
      values.convertTo(bytes, CV_8S);
      values = cv::Mat(bytes.size(), CV_8UC(bytes.channels()), bytes.data).clone();
    }
    AFFMATCH_GDAL(CPLErrorReset)();
    transfer(dataset, GF_Write, values);
    if (!bands.valid.empty()) addInternalMask(bands.valid, dataset);
    dataset.reset();
    std::error_code ignored;
    std::filesystem::remove(temporary.string() + ".aux.xml", ignored);
    QuietGdal::require(AFFMATCH_GDAL(CPLGetLastErrorType)() < CE_Failure);
  };
  writeThrough(path, [&](const std::filesystem::path& temporary) { namingFile(path, [&] { write(temporary); }); });
}

}  // namespace affmatch::detail
