#pragma once

#include <cpl_conv.h>
#include <gdal.h>
#include <gdal_alg.h>
#include <ogr_srs_api.h>

#include <filesystem>
#include <memory>

#include "lazy_library.hpp"

namespace affmatch::detail {

/// Throws std::runtime_error if it is not installed.
inline const LazyLibrary& gdalLibrary() {
  constexpr int kFirstVersion = 28;  // GDAL 3.2; the functions that we use have not changed since
  constexpr int kVersions = 24;
  static const LazyLibrary kLoaded = [] {
    const LazyLibrary library("libgdal", kFirstVersion, "this TIFF", kVersions);
    library.find<decltype(GDALAllRegister)>("GDALAllRegister")();
    return library;
  }();
  return kLoaded;
}

#define AFFMATCH_GDAL(function) gdalLibrary().find<decltype(function)>(#function)

/// Keeps GDAL from printing while it lives.
struct QuietGdal {
  QuietGdal() {
    AFFMATCH_GDAL(CPLPushErrorHandler)(AFFMATCH_GDAL(CPLQuietErrorHandler));
    AFFMATCH_GDAL(CPLErrorReset)();
  }
  QuietGdal(const QuietGdal&) = delete;
  QuietGdal& operator=(const QuietGdal&) = delete;
  ~QuietGdal() { pop_(); }

  /// Throws its last error unless it is true.
  static void require(bool success) {
    if (!success) throw std::runtime_error(std::string("GDAL: ") + AFFMATCH_GDAL(CPLGetLastErrorMsg)());
  }

 private:
  decltype(CPLPopErrorHandler)* pop_ = AFFMATCH_GDAL(CPLPopErrorHandler);
};

using Dataset = std::unique_ptr<void, decltype(&GDALClose)>;

/// Null if it cannot. Only the drivers of plain image files may take it, since others open further files and addresses.
inline Dataset openDataset(const std::string& name) {
  constexpr std::array<const char*, 8> kDrivers{"GTiff", "PNG", "JPEG", "JP2OpenJPEG", "BMP", "GIF", "WEBP", nullptr};
  return {AFFMATCH_GDAL(GDALOpenEx)(name.c_str(), GDAL_OF_RASTER, kDrivers.data(), nullptr, nullptr),
          AFFMATCH_GDAL(GDALClose)};
}

}  // namespace affmatch::detail
