#include "affmatch/io/camera_files.hpp"

#include <algorithm>

#include "affmatch/matching/options.hpp"
#include "calibration.hpp"
#include "codecs/codecs.hpp"
#include "files/read_file.hpp"
#include "io/parsers.hpp"
#include "io/text.hpp"
#include "io/upright_camera.hpp"

namespace affmatch {
namespace detail {
namespace {

struct ColmapModel {
  std::string_view name;
  std::size_t focalLengths;
  std::size_t coefficients;  // in OpenCV's order
  bool fisheye;
};

constexpr ColmapModel kColmapModels[] = {{"SIMPLE_PINHOLE", 1, 0, false}, {"PINHOLE", 2, 0, false},
                                         {"SIMPLE_RADIAL", 1, 1, false},  {"RADIAL", 1, 2, false},
                                         {"OPENCV", 2, 4, false},         {"FULL_OPENCV", 2, 8, false},
                                         {"OPENCV_FISHEYE", 2, 4, true},  {"SIMPLE_RADIAL_FISHEYE", 1, 1, true},
                                         {"RADIAL_FISHEYE", 1, 2, true},  {"SIMPLE_FISHEYE", 1, 0, true},
                                         {"FISHEYE", 2, 0, true}};
constexpr double kColmapFirstPixel = 0.5;

/// ID, MODEL, WIDTH, HEIGHT and the parameters. Empty for any other line.
std::optional<Calibration> parseColmapLine(const Line& line) {
  std::vector<std::string_view> cells;
  for (const char separator : {' ', ';', ',', '|'}) {
    if (cells.size() < 2 || cells[0].find_first_not_of("0123456789") != std::string_view::npos)
      cells = splitCells(line.text, separator);
  }
  cells.erase(std::remove(cells.begin(), cells.end(), ""), cells.end());
  const auto isName = [](std::string_view cell) {
    return cell.size() > 2 && cell.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ_") == std::string_view::npos;
  };
  if (cells.size() < 4 || !isName(cells[1]) || !NumberReader().tryRead(line, cells[0])) return std::nullopt;
  const auto* const model = std::find_if(std::begin(kColmapModels), std::end(kColmapModels),
                                         [&](const ColmapModel& m) { return m.name == cells[1]; });
  if (model == std::end(kColmapModels)) line.fail("the camera model " + excerpt(cells[1]) + " is not supported");
  NumberReader reader;
  std::vector<double> v;
  for (std::size_t i = 2; i < cells.size(); ++i) v.push_back(reader.read(line, cells[i]));
  reader.finish();
  const std::size_t centre = 2 + model->focalLengths;
  if (v.size() != centre + 2 + model->coefficients) {
    line.fail(std::string(model->name) + " needs a width, a height and " +
              std::to_string(centre + model->coefficients) + " parameters");
  }
  Calibration calibration{{}, {v[0], v[1]}};
  calibration.camera.matrix << v[2], 0, v[centre] - kColmapFirstPixel, 0, v[centre - 1],
      v[centre + 1] - kColmapFirstPixel, 0, 0, 1;
  std::copy_n(v.data() + centre + 2, model->coefficients, calibration.camera.distortion.coefficients.begin());
  calibration.camera.distortion.fisheye = model->fisheye;
  return calibration;
}

std::optional<Calibration> parseColmapCameras(std::string_view text) {
  std::optional<Calibration> only;
  for (const Line& line : contentLines(text)) {
    const std::optional<Calibration> found = parseColmapLine(line);
    if (found && only) line.fail("it is a second camera; keep only the line of this image's");
    if (found) only = found;
  }
  return only;
}

/// KITTI's calib.txt has the lines P0 to P3, each a 3x4 projection. Its images are rectified, and share one camera.
std::optional<Calibration> parseKittiCameras(std::string_view text) {
  constexpr std::size_t kEntries = 12;
  std::optional<Calibration> shared;
  for (const Line& line : contentLines(text)) {
    const std::string_view row = trimmed(line.text);
    if (row.size() < 4 || row[0] != 'P' || row[1] < '0' || row[1] > '3' || row[2] != ':') continue;
    const std::vector<std::string_view> cells = splitCells(row.substr(3), ' ');
    NumberReader reader;
    if (cells.empty() || !reader.tryRead(line, cells[0])) continue;  // OpenCV's stereo file has these keys too
    if (cells.size() != kEntries) line.fail("a projection has 12 numbers, not " + std::to_string(cells.size()));
    Calibration found;
    for (int i = 0; i < 9; ++i) found.camera.matrix(i / 3, i % 3) = reader.read(line, cells[i + i / 3]);
    reader.finish();
    if (shared && shared->camera.matrix != found.camera.matrix)
      line.fail("it is another camera; keep only the line of this image's");
    shared = found;
  }
  return shared;
}

/// Whether a file's name is rather "fx,fy,cx,cy".
bool isTyped(const std::filesystem::path& path) {
  const std::string name = path.string();
  std::error_code ignored;
  return name.find(',') != std::string::npos && name.find_first_not_of("0123456789.,+-eE ") == std::string::npos &&
         !std::filesystem::exists(path, ignored);
}

Camera typedCamera(const std::string& text) {
  const Line line{1, text};
  const std::vector<std::string_view> cells = splitCells(text, ',');
  std::vector<double> v;
  v.reserve(cells.size());
  for (const std::string_view cell : cells) v.push_back(NumberReader().tryRead(line, trimmed(cell)).value_or(NAN));
  if (v.size() != 4 || !(v[0] > 0 && v[1] > 0) || !std::isfinite(v[0] + v[1] + v[2] + v[3]))
    throw std::runtime_error("typed intrinsics are four numbers, fx,fy,cx,cy, and the first two are positive");
  return {(Eigen::Matrix3d() << v[0], 0, v[2], 0, v[1], v[3], 0, 0, 1).finished()};
}

bool haveOneShape(cv::Size2d calibrated, cv::Size2d image) {
  // Each side may have been rounded.
  return std::abs(image.width / calibrated.width - image.height / calibrated.height) <=
         1 / calibrated.width + 1 / calibrated.height;
}

}  // namespace

Camera parseCamera(std::string_view text, cv::Size imageSize, int which, const std::function<int()>& orientation) {
  const std::optional<Calibration> fromColmap = parseColmapCameras(text);
  const std::optional<Calibration> fromLines = fromColmap ? fromColmap : parseKittiCameras(text);
  auto [camera, size] = fromLines ? *fromLines : calibrationFromKeys(text, which);
  // COLMAP's cameras hold for the pixels as they are stored. One that fits only the upright image was made from that.
  const int turn = fromColmap && orientation ? orientation() : 1;
  if (const cv::Size2d turned = swapsSides(turn) ? cv::Size2d(size.height, size.width) : size;
      haveOneShape(turned, imageSize)) {
    camera = uprightCamera(camera, size, turn);
    size = turned;
  }
  MatchOptions trial;
  trial.model = Model::Essential;
  trial.intrinsicsA = camera.matrix;
  trial.distortionA = camera.distortion;
  validate(trial);
  if (size.empty() || imageSize.empty()) return camera;
  const double x = imageSize.width / size.width, y = imageSize.height / size.height;
  if (!haveOneShape(size, imageSize)) {
    throw std::runtime_error(
        cv::format("it is for a %gx%g image, and %dx%d has another shape: the image was cropped or rotated", size.width,
                   size.height, imageSize.width, imageSize.height));
  }
  camera.matrix = (Eigen::Matrix3d() << x, 0, (x - 1) / 2, 0, y, (y - 1) / 2, 0, 0, 1).finished() * camera.matrix;
  return camera;
}

}  // namespace detail

Camera readCamera(const std::filesystem::path& path, cv::Size imageSize, int which,
                  const std::filesystem::path& image) {
  const auto orientation = [&] {
    return image.empty() ? 1 : detail::readStoredImage(image, {std::numeric_limits<double>::max()}).exif.orientation;
  };
  return detail::namingFile(path, [&] {
    return detail::isTyped(path) ? detail::typedCamera(path.string())
                                 : detail::parseCamera(detail::readText(path), imageSize, which, orientation);
  });
}

Warning assumedCameraWarning(const Camera& camera) {
  return {WarningKind::AssumedCamera, cv::format("The focal length, %.0f pixels, is taken from EXIF, and the lens as "
                                                 "perfect. A calibration file gives a better pose.",
                                                 camera.matrix(0, 0))};
}

Camera cameraFromExif(const std::filesystem::path& image, const ReadImageOptions& options) {
  const detail::StoredImage stored = detail::readStoredImage(image, options);
  const cv::Size size = detail::upright(stored.bands, stored.exif.orientation).size();
  const std::optional<double> focal = detail::focalLengthInPixels(stored.exif, size);
  if (!focal) throw FileError(image, "its EXIF has no focal length");
  return {
      (Eigen::Matrix3d() << *focal, 0, (size.width - 1) / 2.0, 0, *focal, (size.height - 1) / 2.0, 0, 0, 1).finished()};
}

}  // namespace affmatch
