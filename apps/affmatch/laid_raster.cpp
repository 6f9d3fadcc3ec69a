#include "laid_raster.hpp"

#include <cstdio>

#include "console.hpp"
#include "geometry/local_affinity.hpp"

namespace affmatch::cli {
namespace {

bool namesTiff(const std::string& name) {
  const std::string extension = detail::lowerCaseExtension(name);
  return extension == ".tif" || extension == ".tiff";
}

/// With an alpha band that shows what is empty, where the format and the bands allow one.
Raster withTransparency(Raster raster, const cv::Mat1b& mask, const std::string& name, bool labels) {
  const cv::Mat& bands = raster.bands;
  const bool picture = detail::lowerCaseExtension(name) == ".png" ||
                       (namesTiff(name) && bands.type() == CV_8UC3 && raster.colour && !raster.noData);
  if (!picture || labels || bands.channels() % 2 == 0 || cv::countNonZero(mask) == static_cast<int>(mask.total()))
    return raster;
  cv::Mat alpha;
  cv::Mat(mask != 0).convertTo(alpha, bands.depth(), bands.depth() == CV_16U ? 257 : 1);
  cv::merge(std::vector{bands, alpha}, raster.bands);
  raster.alpha = true;
  return raster;
}

void noteLosses(const std::string& output, const SourceRaster& fixed, const SourceRaster& moving) {
  const bool placeLost = fixed.placed && (!namesTiff(output) || fixed.raster.geo.numbers.empty());
  const char* const remedy = namesTiff(output) ? "that needs GDAL" : "name a .tif";
  if (placeLost) printProblem(output + " does not keep the fixed image's place on the ground; " + remedy);
  for (const std::string& part : moving.raster.beyondBands)
    printProblem(
        cv::format("of %s, %s does not keep %s; %s", moving.file.path.c_str(), output.c_str(), part.c_str(), remedy));
}

}  // namespace

SourceRaster readSource(const std::string& name, const ReadImageOptions& options) {
  detail::StoredImage raster = detail::readStoredImage(name, options);
  raster.bands = detail::upright(raster.bands, raster.exif.orientation);
  const auto isPlace = [](const std::string& part) { return part == detail::kPlacePart || part == detail::kRpcPart; };
  std::vector<std::string>& parts = raster.beyondBands;
  const bool placed = !raster.geo.numbers.empty() || std::any_of(parts.begin(), parts.end(), isPlace) ||
                      detail::mayHaveOtherPlace(name);
  parts.erase(std::remove_if(parts.begin(), parts.end(), isPlace), parts.end());
  return {{name, raster.exif.orientation}, raster, placed};
}

std::optional<Eigen::Matrix3d> guessFromPlaces(const SourceRaster& fixed, const SourceRaster& moving) {
  if (!fixed.placed || !moving.placed || !detail::hasGdal()) return std::nullopt;
  const cv::Size2d size = fixed.raster.bands.size();
  const std::vector<cv::Point2d> corners{{0, 0}, {size.width, 0}, {0, size.height}, {size.width, size.height}};
  const auto carried = detail::carriedOverGround(fixed.file, moving.file, corners);
  if (!carried) return std::nullopt;
  detail::AffinityFit fit({0, 0}, {0, 0});
  for (std::size_t i = 0; i < corners.size(); ++i)
    fit.addPoints({corners[i].x, corners[i].y}, {(*carried)[i].x, (*carried)[i].y}, 1);
  const Eigen::Matrix3d guess = detail::toHomography(fit.solve());
  return guess.allFinite() && guess.determinant() != 0 ? std::optional(guess) : std::nullopt;
}

void printGroundShift(const SourceRaster& fixed, const SourceRaster& moving, const MatchResult& result) {
  if (!fixed.placed || !moving.placed || !detail::hasGdal()) return;
  cv::Point2d inFixed, inMoving;
  for (const Match& match : result.matches) {
    inFixed += cv::Point2d(match.a.centre.x(), match.a.centre.y()) / static_cast<double>(result.matches.size());
    inMoving += cv::Point2d(match.b.centre.x(), match.b.centre.y()) / static_cast<double>(result.matches.size());
  }
  const auto stated = detail::carriedOverGround(moving.file, fixed.file, {inMoving});
  if (const auto way = stated ? detail::metresBetween(fixed.file, stated->at(0), inFixed) : std::nullopt) {
    std::printf("ground    the moving image is shifted %.2f m %s and %.2f m %s from its stated place\n",
                std::abs(way->x), way->x < 0 ? "west" : "east", std::abs(way->y), way->y < 0 ? "south" : "north");
  }
}

cv::Mat1b writeLaid(const RegisterArguments& arguments, const Registration& registration, const SourceRaster& fixed,
                    const SourceRaster& moving) {
  const RegisterArguments& a = arguments;
  WarpOptions warping = a.warping;
  const bool byGdal = namesTiff(a.output) && (fixed.placed || !moving.raster.beyondBands.empty()) &&
                      detail::canReadRaw(moving.file.path);
  detail::RawBands bands =
      byGdal ? detail::readRawBands(moving.file) : detail::RawBands{moving.raster.bands, moving.raster.noData};
  warping.noData = bands.noData;
  warping.nearest |= bands.labels;
  const WarpedImage warped = warpImage(registration, bands.values, warping);
  Raster laid{warped.pixels, moving.raster.colour, moving.raster.alpha, moving.raster.unsigned32,
              warped.noData, fixed.raster.geo};
  if (byGdal) {
    detail::writeGeoTiff(a.output, {warped.pixels, warped.noData}, fixed.file, moving.file.path);
  } else if (!a.output.empty()) {
    writeRaster(a.output, withTransparency(laid, warped.mask, a.output, warping.nearest));
    noteLosses(a.output, fixed, moving);
  }
  if (namesTiff(a.outputMask) && fixed.placed && detail::hasGdal()) {
    detail::writeGeoTiff(a.outputMask, {warped.mask, {}}, fixed.file, {});
  } else if (!a.outputMask.empty()) {
    writeRaster(a.outputMask, {warped.mask, false, false, false, std::nullopt, fixed.raster.geo});
  }
  return warped.mask;
}

}  // namespace affmatch::cli
