#include "affmatch/io/raster.hpp"

#include <opencv2/core.hpp>

#include "codecs/codecs.hpp"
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

/// Where every band has the no-data value: a pure red is no hole.
cv::Mat1b holesIn(const cv::Mat& bands, double noData) {
  cv::Mat1b holes(bands.size(), 255);
  for (int i = 0; i < bands.channels(); ++i) {
    cv::Mat band;
    cv::extractChannel(bands, band, i);
    if (band.depth() == CV_16F) band.convertTo(band, CV_32F);
    holes &= band == (band.depth() == CV_32F ? static_cast<float>(noData) : noData);
  }
  return holes;
}

}  // namespace

Raster readRaster(const std::filesystem::path& path, const ReadImageOptions& options) {
  detail::StoredImage stored = detail::readStoredImage(path, options);
  stored.bands = detail::upright(stored.bands, stored.exif.orientation);
  return stored;
}

cv::Mat toImage(const Raster& raster) {
  cv::Mat image = withFewBands(raster);
  const cv::Mat1b holes = raster.noData ? holesIn(raster.bands, *raster.noData) : cv::Mat1b();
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
