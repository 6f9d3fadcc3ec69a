#include "gdal_places.hpp"

#include "gdal_library.hpp"

namespace affmatch::detail {
namespace {

constexpr double kMetresPerDegree = 111195;  // on a sphere of the earth's mean radius

/// An open file, and the map from our pixels to GDAL's, which are as stored and begin at the first one's corner.
struct PlacedFile {
  Dataset dataset;
  cv::Matx33d toStored = cv::Matx33d::eye();

  explicit PlacedFile(const RasterFile& file) : dataset(openDataset(std::filesystem::absolute(file.path))) {
    if (!dataset) return;
    const cv::Size size(AFFMATCH_GDAL(GDALGetRasterXSize)(dataset.get()),
                        AFFMATCH_GDAL(GDALGetRasterYSize)(dataset.get()));
    toStored = cv::Matx33d(1, 0, 0.5, 0, 1, 0.5, 0, 0, 1) * toUpright(size, file.orientation).inv();
  }

  /// From our pixels to the ground.
  std::optional<cv::Matx33d> toGround() const {
    std::array<double, 6> g{};
    if (!dataset || AFFMATCH_GDAL(GDALGetGeoTransform)(dataset.get(), g.data()) != CE_None) return std::nullopt;
    return cv::Matx33d(g[1], g[2], g[0], g[4], g[5], g[3], 0, 0, 1) * toStored;
  }

  bool hasPlace() const {
    return toGround() || (dataset && (AFFMATCH_GDAL(GDALGetGCPCount)(dataset.get()) > 0 ||
                                      AFFMATCH_GDAL(GDALGetMetadata)(dataset.get(), "RPC") != nullptr));
  }
};

cv::Point2d carried(const cv::Matx33d& affinity, cv::Point2d point) {
  const cv::Vec3d image = affinity * cv::Vec3d(point.x, point.y, 1);
  return {image[0], image[1]};
}

/// Between two longitudes and latitudes, in degrees, that lie near each other.
cv::Point2d metresOnSphere(cv::Point2d from, cv::Point2d to) {
  return kMetresPerDegree * cv::Point2d((to.x - from.x) * std::cos(from.y * CV_PI / 180), to.y - from.y);
}

/// The same for two points of a projected system. Empty if they cannot be unprojected.
std::optional<cv::Point2d> metresOnSphere(OGRSpatialReferenceH system, cv::Point2d from, cv::Point2d to) {
  const std::unique_ptr<void, void (*)(void*)> globe(AFFMATCH_GDAL(OSRCloneGeogCS)(system),
                                                     AFFMATCH_GDAL(OSRDestroySpatialReference));
  if (!globe) return std::nullopt;
  AFFMATCH_GDAL(OSRSetAxisMappingStrategy)(globe.get(), OAMS_TRADITIONAL_GIS_ORDER);
  const std::unique_ptr<void, void (*)(void*)> transform(
      AFFMATCH_GDAL(OCTNewCoordinateTransformation)(system, globe.get()),
      AFFMATCH_GDAL(OCTDestroyCoordinateTransformation));
  std::array x{from.x, to.x}, y{from.y, to.y};
  if (!transform || AFFMATCH_GDAL(OCTTransform)(transform.get(), 2, x.data(), y.data(), nullptr) == 0)
    return std::nullopt;
  return metresOnSphere({x[0], y[0]}, {x[1], y[1]});
}

}  // namespace

std::optional<std::vector<cv::Point2d>> carriedOverGround(const RasterFile& from, const RasterFile& to,
                                                          std::vector<cv::Point2d> pixels) {
  const QuietGdal quiet;
  const PlacedFile first(from), second(to);
  if (!first.hasPlace() || !second.hasPlace()) return std::nullopt;
  const std::unique_ptr<void, void (*)(void*)> transformer(
      AFFMATCH_GDAL(GDALCreateGenImgProjTransformer2)(first.dataset.get(), second.dataset.get(), nullptr),
      AFFMATCH_GDAL(GDALDestroyGenImgProjTransformer));
  if (!transformer) return std::nullopt;
  for (cv::Point2d& pixel : pixels) {
    pixel = carried(first.toStored, pixel);
    double height = 0;
    int success = 0;
    AFFMATCH_GDAL(GDALGenImgProjTransform)(transformer.get(), 0, 1, &pixel.x, &pixel.y, &height, &success);
    if (success == 0) return std::nullopt;
    pixel = carried(second.toStored.inv(), pixel);
  }
  return pixels;
}

std::optional<cv::Point2d> metresBetween(const RasterFile& file, cv::Point2d from, cv::Point2d to) {
  const QuietGdal quiet;
  const PlacedFile placed(file);
  const std::optional<cv::Matx33d> toGround = placed.toGround();
  const OGRSpatialReferenceH system = toGround ? AFFMATCH_GDAL(GDALGetSpatialRef)(placed.dataset.get()) : nullptr;
  if (!toGround || system == nullptr) return std::nullopt;
  const cv::Point2d start = carried(*toGround, from), way = carried(*toGround, to) - start;
  if (AFFMATCH_GDAL(OSRIsGeographic)(system) != 0) return metresOnSphere(start, start + way);
  // A local grid such as UTM's is truer than a sphere. A map of the world, such as Web Mercator, is not.
  constexpr double kTrueScale = 0.01;
  const cv::Point2d onGrid = way * AFFMATCH_GDAL(OSRGetLinearUnits)(system, nullptr);
  const cv::Point2d onSphere = metresOnSphere(system, start, start + way).value_or(onGrid);
  return std::abs(cv::norm(onSphere) - cv::norm(onGrid)) > kTrueScale * cv::norm(onGrid) ? onSphere : onGrid;
}

void copyPlace(const RasterFile& place, void* dataset) {
  const PlacedFile placed(place);
  void* const source = placed.dataset.get();
  if (source == nullptr) return;
  if (const auto toGround = placed.toGround()) {
    const cv::Matx33d m = *toGround * cv::Matx33d(1, 0, -0.5, 0, 1, -0.5, 0, 0, 1);
    std::array transform{m(0, 2), m(0, 0), m(0, 1), m(1, 2), m(1, 0), m(1, 1)};
    AFFMATCH_GDAL(GDALSetGeoTransform)(dataset, transform.data());
    AFFMATCH_GDAL(GDALSetProjection)(dataset, AFFMATCH_GDAL(GDALGetProjectionRef)(source));
  } else if (const int count = AFFMATCH_GDAL(GDALGetGCPCount)(source); count > 0) {
    const GDAL_GCP* const given = AFFMATCH_GDAL(GDALGetGCPs)(source);
    std::vector<GDAL_GCP> points(given, given + count);
    for (GDAL_GCP& point : points) {
      const cv::Point2d ours = carried(placed.toStored.inv(), {point.dfGCPPixel, point.dfGCPLine});
      std::tie(point.dfGCPPixel, point.dfGCPLine) = std::pair(ours.x + 0.5, ours.y + 0.5);
    }
    AFFMATCH_GDAL(GDALSetGCPs)(dataset, count, points.data(), AFFMATCH_GDAL(GDALGetGCPProjection)(source));
  }
  char** const rpc = AFFMATCH_GDAL(GDALGetMetadata)(source, "RPC");
  if (rpc != nullptr && place.orientation > 1)
    throw std::runtime_error("an RPC model cannot be kept for an image that its Orientation turns");
  if (rpc != nullptr) AFFMATCH_GDAL(GDALSetMetadata)(dataset, rpc, "RPC");
}

}  // namespace affmatch::detail
