#include "affmatch/io/camera_files.hpp"

#include <algorithm>

#include "affmatch/matching/options.hpp"
#include "codecs/codecs.hpp"
#include "files/read_file.hpp"
#include "io/parsers.hpp"
#include "io/text.hpp"
#include "keyed_values.hpp"

namespace affmatch {
namespace detail {
namespace {

using Entries = std::vector<KeyedValues>;

struct Calibration {
  Camera camera;
  cv::Size2d size = {};  // empty where the file does not say
};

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
                                         {"RADIAL_FISHEYE", 1, 2, true}};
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

const KeyedValues* findEntry(const Entries& entries, std::initializer_list<std::string_view> keys) {
  const auto found =
      std::find_first_of(entries.begin(), entries.end(), keys.begin(), keys.end(),
                         [](const KeyedValues& entry, std::string_view key) { return entry.key == key; });
  return found == entries.end() ? nullptr : &*found;
}

Distortion distortionIn(const Entries& entries) {
  Distortion lens;
  const KeyedValues* const flag = findEntry(entries, {"fisheyemodel", "fisheye"});
  lens.fisheye = flag != nullptr && (flag->numbers == std::vector{1.0} || flag->word == "true");
  if (const KeyedValues* const model = findEntry(entries, {"distortionmodel"})) {
    const std::string& name = model->word;
    lens.fisheye = name == "equidistant" || name == "fisheye";
    if (!lens.fisheye && !name.empty() && name != "plumb_bob" && name != "rational_polynomial" && name != "radtan") {
      throw std::runtime_error("the distortion model " + excerpt(name) + " is not supported");
    }
  }
  const auto found = std::find_if(entries.begin(), entries.end(), [](const KeyedValues& entry) {
    const bool named =
        entry.key == "d" || entry.key == "d1" || (entry.key.rfind("dist", 0) == 0 && entry.key != "distortionmodel");
    return named && entry.numbers.size() + entry.sides.size() > 1;
  });
  if (found == entries.end()) return lens;
  std::vector<double> values = found->numbers;
  const bool whole =
      found->sides.size() != 2 || found->sides[0] * found->sides[1] == static_cast<double>(values.size());
  if (!whole || !found->word.empty()) throw std::runtime_error("the distortion coefficients are damaged or cut off");
  while (!values.empty() && values.back() == 0) values.pop_back();
  if (values.size() > (lens.fisheye ? 4 : lens.coefficients.size())) {
    throw std::runtime_error("it has too many distortion coefficients: up to 8 are supported, or 4 of a fisheye");
  }
  std::copy(values.begin(), values.end(), lens.coefficients.begin());
  return lens;
}

Calibration parseCalibration(std::string_view text) {
  std::optional<Calibration> fromColmap;
  for (const Line& line : contentLines(text)) {
    const std::optional<Calibration> found = parseColmapLine(line);
    if (found && fromColmap) line.fail("it is a second camera; keep only the line of this image's");
    if (found) fromColmap = found;
  }
  if (fromColmap) return *fromColmap;

  const Entries entries = parseKeyedValues(text);
  const KeyedValues* const matrix = findEntry(entries, {"cameramatrix", "k", "mtx", "intrinsicmatrix", "intrinsics"});
  Calibration calibration{{{}, distortionIn(entries)}};
  if (matrix == nullptr || matrix->numbers.empty()) {
    calibration.camera.matrix = parseMatrix(text);
  } else if (matrix->numbers.size() == 9) {
    calibration.camera.matrix = Eigen::Map<const Eigen::Matrix3d>(matrix->numbers.data()).transpose();
  } else {
    throw std::runtime_error("the camera matrix has " + std::to_string(matrix->numbers.size()) + " numbers, not 9");
  }
  const auto numbersOf = [&](std::initializer_list<std::string_view> keys) {
    const KeyedValues* const entry = findEntry(entries, keys);
    return entry != nullptr ? entry->numbers : std::vector<double>();
  };
  std::vector<double> size = numbersOf({"imagewidth", "width", "imagesize", "resolution"});
  for (const double height : numbersOf({"imageheight", "height"})) size.push_back(height);
  if (size.size() >= 2) calibration.size = {size[0], size[1]};
  return calibration;
}

}  // namespace

Camera parseCamera(std::string_view text, cv::Size imageSize) {
  auto [camera, size] = parseCalibration(text);
  MatchOptions trial;
  trial.model = Model::Essential;
  trial.intrinsicsA = camera.matrix;
  trial.distortionA = camera.distortion;
  validate(trial);
  if (size.empty()) return camera;
  const double x = imageSize.width / size.width, y = imageSize.height / size.height;
  if (!(std::abs(x - y) <= 1 / size.width + 1 / size.height)) {  // each side may have been rounded
    throw std::runtime_error(
        cv::format("it is for a %gx%g image, and %dx%d has another shape: the image was cropped or turned", size.width,
                   size.height, imageSize.width, imageSize.height));
  }
  camera.matrix = (Eigen::Matrix3d() << x, 0, (x - 1) / 2, 0, y, (y - 1) / 2, 0, 0, 1).finished() * camera.matrix;
  return camera;
}

}  // namespace detail

Camera readCamera(const std::filesystem::path& path, cv::Size imageSize) {
  return detail::namingFile(path, [&] { return detail::parseCamera(detail::readText(path), imageSize); });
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
  if (!focal) throw FileError(image, "the essential model needs the intrinsics, and its EXIF has no focal length");
  return {
      (Eigen::Matrix3d() << *focal, 0, (size.width - 1) / 2.0, 0, *focal, (size.height - 1) / 2.0, 0, 0, 1).finished()};
}

}  // namespace affmatch
