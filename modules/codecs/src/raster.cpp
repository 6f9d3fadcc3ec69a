#include "affmatch/io/raster.hpp"

#include <fstream>
#include <opencv2/core.hpp>

#include "codecs/codecs.hpp"
#include "codecs/gdal.hpp"
#include "files/read_file.hpp"

namespace affmatch {
namespace {

constexpr int kMaxImageChannels = 4;

bool isTiff(const std::string& extension) { return extension == ".tif" || extension == ".tiff"; }

cv::Mat withFewBands(const Raster& raster) {
  const cv::Mat& all = raster.bands;
  if (all.channels() <= kMaxImageChannels) return all;
  cv::Mat few(all.size(), CV_MAKETYPE(all.depth(), raster.colour ? 3 : 1));
  if (raster.colour) {
    cv::mixChannels(all, few, std::vector{0, 2, 1, 1, 2, 0});
    return few;
  }
  for (int y = 0; y < all.rows; ++y) {
    cv::Mat values;
    all.row(y).reshape(1, all.cols).convertTo(values, CV_64F);
    cv::reduce(values, values, 1, cv::REDUCE_AVG);
    values.reshape(1, 1).convertTo(few.row(y), all.depth());
  }
  return few;
}

cv::Mat1b holesInBand(const cv::Mat& bands, int index, double noData) {
  cv::Mat band;
  cv::extractChannel(bands, band, index);
  if (band.depth() == CV_16F) band.convertTo(band, CV_32F);
  if (std::isnan(noData)) return ~(band >= -std::numeric_limits<double>::infinity());
  return band == (band.depth() == CV_32F ? static_cast<float>(noData) : noData);
}

/// Where any band has the no-data value. Among 8-bit colours it takes all of them: a pure red is no hole.
cv::Mat1b holesIn(const Raster& raster, double noData) {
  const bool all = raster.bands.depth() == CV_8U && raster.colour;
  cv::Mat1b holes = holesInBand(raster.bands, 0, noData);
  for (int i = 1; i < raster.bands.channels(); ++i)
    holes = all ? holes & holesInBand(raster.bands, i, noData) : holes | holesInBand(raster.bands, i, noData);
  return holes;
}

/// A band that is nearly all holes would leave nothing of the others, so the first that has data takes its place.
Raster withoutEmptyBands(Raster raster) {
  constexpr double kEmptyShare = 0.95;
  const cv::Mat& bands = raster.bands;
  if (bands.channels() == 1 || bands.depth() == CV_8U || (!raster.noData && bands.depth() < CV_32F)) return raster;
  std::vector<int> empty, full;
  for (int i = 0; i < bands.channels(); ++i) {
    const int holes = std::max(cv::countNonZero(holesInBand(bands, i, NAN)),
                               raster.noData ? cv::countNonZero(holesInBand(bands, i, *raster.noData)) : 0);
    (holes > kEmptyShare * static_cast<double>(bands.total()) ? empty : full).push_back(i);
  }
  if (empty.empty() || full.empty()) return raster;
  cv::Mat mended = bands.clone();
  for (const int band : empty) cv::mixChannels(bands, mended, std::vector{full[0], band});
  raster.bands = mended;
  return raster;
}

}  // namespace

bool detail::mayHaveOtherPlace(const std::filesystem::path& path) {
  const std::string own = path.extension().string();
  if (own.size() < 4) return false;
  std::error_code ignored;
  for (const std::string& ending :
       {std::string{'.', own[1], own.back(), 'w'}, std::string{'.', own[1], own.back(), 'W'}, own + "w",
        std::string(".wld"), own + ".aux.xml", std::string(".RPB"), std::string(".rpb"), std::string("_RPC.TXT"),
        std::string("_rpc.txt")}) {
    if (std::filesystem::exists(path.parent_path() / (path.stem().string() + ending), ignored)) return true;
  }
  constexpr std::size_t kHeaderBytes = 1 << 14;
  std::string start(kHeaderBytes, '\0');
  if (std::filesystem::is_regular_file(path, ignored))
    std::ifstream(path, std::ios::binary).read(start.data(), kHeaderBytes);
  return start.compare(4, 4, "jP  ") == 0 &&
         (start.find("uuid") != std::string::npos || start.find("gml.data") != std::string::npos);
}

Raster readRaster(const std::filesystem::path& path, const ReadImageOptions& options) {
  detail::StoredImage stored = detail::readStoredImage(path, options);
  stored.bands = detail::upright(stored.bands, stored.exif.orientation);
  return stored;
}

cv::Mat toImage(const Raster& raster) {
  const Raster usable = withoutEmptyBands(raster);
  cv::Mat image = withFewBands(usable);
  const cv::Mat1b holes = raster.noData ? holesIn(usable, *raster.noData) : cv::Mat1b();
  if (holes.empty() || cv::countNonZero(holes) == 0) return image;
  cv::Mat floats;
  image.convertTo(floats, image.depth() == CV_32S || image.depth() == CV_64F ? CV_64F : CV_32F);
  return floats.setTo(cv::Scalar::all(std::numeric_limits<double>::quiet_NaN()), holes);
}

void checkRasterFormat(const std::filesystem::path& path, const Raster& raster) {
  const std::string extension = detail::lowerCaseExtension(path);
  if (isTiff(extension)) return;
  const bool png = extension == ".png";
  if (!png && extension != ".jpg" && extension != ".jpeg")
    throw FileError(path, "an image's name must end in .tif, .png or .jpg");
  const cv::Mat& bands = raster.bands;
  const bool fits = png ? (bands.depth() == CV_8U || bands.depth() == CV_16U) && bands.channels() <= kMaxImageChannels
                        : bands.type() == CV_8UC1 || bands.type() == CV_8UC3;
  if (!fits) {
    throw FileError(path, cv::format("%s cannot hold this image's values (bands: %d, of %zu bits); name a .tif",
                                     png ? "PNG" : "JPEG", bands.channels(), 8 * bands.elemSize1()));
  }
}

void writeRaster(const std::filesystem::path& path, const Raster& raster) {
  checkRasterFormat(path, raster);
  if (raster.bands.empty()) throw FileError(path, "the image to write is empty");
  const std::string extension = detail::lowerCaseExtension(path);
  writeFile(path, detail::namingFile(path, [&] {
              if (isTiff(extension)) return detail::encodeTiff(raster);
              return extension == ".png" ? detail::encodePng(raster.bands) : detail::encodeJpeg(raster.bands);
            }));
}

}  // namespace affmatch
