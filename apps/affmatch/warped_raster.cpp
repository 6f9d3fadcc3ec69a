#include "warped_raster.hpp"

#include <cstdio>

#include "codecs/tiff_stack.hpp"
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
  if (placeLost) printProblem(output + " does not keep the fixed image's georeferencing; " + remedy);
  for (const std::string& part : moving.raster.beyondBands)
    printProblem(
        cv::format("of %s, %s does not keep %s; %s", moving.file.path.c_str(), output.c_str(), part.c_str(), remedy));
}

/// A page of a TIFF, on the fixed image's grid and with its pixel size.
void writeTiffPage(const RegisterArguments& a, const Registration& registration, const Raster& page,
                   const detail::PageFormat& format, const detail::StackLayout& layout) {
  const double zoom = std::sqrt(std::abs(registration.matches.regions.at(0).affinity.linear.determinant()));
  std::vector<std::string> losses;
  const detail::StackLayout placed = onGridOf(detail::StackReader(a.fixed, a.reading).layout(), layout, zoom, losses);
  detail::writeThrough(a.output, [&](const std::filesystem::path& temporary) {
    detail::StackWriter(temporary, a.output, placed, static_cast<double>(page.bands.total() * page.bands.elemSize()))
        .add(page, format);
  });
  for (const std::string& part : losses) printProblem("of " + a.moving[0] + ", " + a.output + " does not keep " + part);
}

/// For a scientific TIFF, whose samples and metadata are written as they were stored. Returns the mask.
cv::Mat1b writeAsStored(const RegisterArguments& a, const Registration& registration, const SourceRaster& fixed,
                        const detail::StackReader& moving, const detail::Page& page) {
  WarpOptions warping = a.warping;
  warping.noData = page.image.noData;
  warping.nearest |= !page.format.palette.empty() && !moving.layout().isImageJ();
  const WarpedImage warped = warpImage(registration, page.image.bands, warping);
  Raster raster = page.image;
  std::tie(raster.bands, raster.noData, raster.geo) =
      std::tuple(warped.pixels, warped.noData, fixed.placed ? detail::geoTagsOf(fixed.file) : GeoTags());
  if (raster.geo.numbers.empty()) raster.geo = fixed.raster.geo;
  writeTiffPage(a, registration, raster, page.format, moving.layout());
  if (fixed.placed && raster.geo.numbers.empty())
    printProblem(a.output + " does not keep the fixed image's georeferencing");
  return warped.mask;
}

/// For any other image, through GDAL where that keeps more. Returns the mask.
cv::Mat1b writeRasterOutput(const RegisterArguments& a, const Registration& registration, const SourceRaster& fixed,
                            const SourceRaster& moving, const detail::StackLayout& layout) {
  WarpOptions warping = a.warping;
  const bool byGdal = namesTiff(a.output) && (fixed.placed || !moving.raster.beyondBands.empty()) &&
                      detail::canReadRaw(moving.file.path);
  const detail::RawBands bands =
      byGdal ? detail::readRawBands(moving.file) : detail::RawBands{moving.raster.bands, moving.raster.noData};
  warping.noData = bands.noData;
  warping.nearest |= bands.labels;
  const WarpedImage warped = warpImage(registration, bands.values, warping);
  if (byGdal) {
    const cv::Mat1b valid = warped.mask != 0;
    const bool hasAlpha = moving.raster.alpha && (bands.values.channels() == 2 || bands.values.channels() == 4);
    const bool unmarked = !warped.noData && !hasAlpha && cv::countNonZero(valid) < static_cast<int>(valid.total());
    detail::writeGeoTiff(a.output, {warped.pixels, warped.noData, false, unmarked ? valid : cv::Mat1b()}, fixed.file,
                         moving.file.path);
  } else if (!a.output.empty()) {
    const Raster raster = withTransparency({warped.pixels, moving.raster.colour, moving.raster.alpha,
                                            moving.raster.unsigned32, warped.noData, fixed.raster.geo},
                                           warped.mask, a.output, warping.nearest);
    namesTiff(a.output) ? writeTiffPage(a, registration, raster, {}, {"", layout.resolution, layout.resolutionUnit})
                        : writeRaster(a.output, raster);
    noteLosses(a.output, fixed, moving);
  }
  return warped.mask;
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
  const detail::RasterFile file{name, raster.exif.orientation};
  const bool masked = detail::StackReader(name, options).hasMask();
  if (masked) parts.emplace_back("its mask");
  return {file, raster, placed, masked && detail::hasGdal() ? detail::readValidMask(file) : cv::Mat1b()};
}

cv::Mat withinValid(const cv::Mat& mask, const SourceRaster& source) {
  if (mask.empty() || source.valid.empty()) return mask.empty() ? cv::Mat(source.valid) : mask;
  return cv::Mat(mask.clone()).setTo(0, source.valid == 0);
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
    std::printf("ground    the moving image is shifted %.2f m %s and %.2f m %s from its stated position\n",
                std::abs(way->x), way->x < 0 ? "west" : "east", std::abs(way->y), way->y < 0 ? "south" : "north");
  }
}

cv::Mat1b writeWarped(const RegisterArguments& arguments, const Registration& registration, const SourceRaster& fixed,
                      const SourceRaster& moving) {
  const RegisterArguments& a = arguments;
  const detail::StackReader stack(moving.file.path, a.reading);
  const bool scientific = stack.layout().describesAxes();
  const detail::Page page = scientific && namesTiff(a.output) ? stack.read(0) : detail::Page();
  const bool asStored = page.format.photometric >= 0 && !stack.hasMask();
  cv::Mat1b mask = asStored ? writeAsStored(a, registration, fixed, stack, page)
                            : writeRasterOutput(a, registration, fixed, moving, stack.layout());
  if (!asStored && !a.output.empty() && (stack.layout().isImageJ() || stack.layout().isOme()))
    printProblem("of " + a.moving[0] + ", " + a.output + " does not keep its description");
  if (namesTiff(a.outputMask) && fixed.placed && detail::hasGdal()) {
    detail::writeGeoTiff(a.outputMask, {mask, {}}, fixed.file, {});
  } else if (!a.outputMask.empty()) {
    writeRaster(a.outputMask, {mask, false, false, false, std::nullopt, fixed.raster.geo});
  }
  return mask;
}

}  // namespace affmatch::cli
