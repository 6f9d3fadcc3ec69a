#include "affmatch/io/camera_files.hpp"
#include "affmatch/io/files.hpp"
#include "affmatch/io/match_files.hpp"
#include "affmatch/io/results.hpp"
#include "affmatch/io/stacks.hpp"
#include "affmatch/io/text_files.hpp"
#include "affmatch/matching/match.hpp"
#include "affmatch/report/report.hpp"
#include "bindings.hpp"

namespace affmatch::python {
namespace {

using Path = std::filesystem::path;
using Size = std::pair<int, int>;
using CameraTuple = std::tuple<Eigen::Matrix3d, std::array<double, 8>, bool>;

CameraTuple toTuple(const Camera& camera) {
  return {camera.matrix, camera.distortion.coefficients, camera.distortion.fisheye};
}

void takeCamera(const py::dict& given, const char* key, std::optional<Eigen::Matrix3d>& matrix,
                Distortion& distortion) {
  if (given.contains(key) && !given[key].is_none())
    std::tie(matrix, distortion.coefficients, distortion.fisheye) = given[key].cast<CameraTuple>();
}

py::dict matchTwoImages(const cv::Mat& a, const cv::Mat& b, const cv::Mat& maskA, const cv::Mat& maskB,
                        const py::dict& given) {
  const MatchOptions options = toMatchOptions(given);
  return toFields(withoutGil([&] { return matchImages(a, b, options, maskA, maskB); }));
}

py::dict matchTwoFeatureSets(const Features& a, const Features& b, const py::dict& given) {
  const MatchOptions options = toMatchOptions(given);
  return toFields(withoutGil([&] { return matchFeatures(a, b, options); }));
}

py::list registerPages(const Path& fixed, const std::vector<Path>& moving, const std::optional<Path>& output,
                       const cv::Mat& fixedMask, const cv::Mat& movingMask, const py::dict& given) {
  StackOptions options{toMatchOptions(given), {}, {}, fixedMask, movingMask};
  Path table;
  take(given, "nearest", options.warping.nearest);
  take(given, "despite_warnings", options.despiteWarnings);
  take(given, "motions", table);
  std::vector<std::string> losses;
  options.onLoss = [&](const std::string& sentence) { losses.push_back(sentence); };
  py::list list;
  for (const PageMotion& motion : withoutGil([&] {
         std::vector<Path> inputs = moving;
         inputs.push_back(fixed);
         checkOutputs({output.value_or(Path()), table}, inputs);
         std::vector<PageMotion> motions = registerStack(fixed, moving, output.value_or(Path()), options);
         if (!table.empty()) writeFile(table, toCsv(motions));
         return motions;
       }))
    list.append(py::make_tuple(motion.file, motion.page, motion.matrix, motion.confidence, motion.warning));
  for (const std::string& loss : losses) py::module_::import("warnings").attr("warn")(toReadable(loss));
  return list;
}

py::tuple registerTwoImages(const Features& fixed, const Features& moving, const py::dict& given) {
  const MatchOptions options = toMatchOptions(given);
  const Registration found = withoutGil([&] { return registerFeatures(fixed, moving, options); });
  return py::make_tuple(toFields(found.matches), toArray(found.field), toArray(found.known));
}

/// It views the field's array.
Registration toRegistration(const py::handle& given) {
  const auto [width, height] = given.attr("moving_size").cast<Size>();
  return {toResult(given.attr("matches")),
          toMat(given.attr("field")),
          toMat(given.attr("known").attr("view")("B")) != 0,
          {width, height}};
}

void bindRegistration(py::module_& module) {
  module.def("register", registerTwoImages);
  module.def("register_stack", registerPages);
  module.def("warp", [](const py::handle& given, const cv::Mat& image, bool nearest, bool fillGaps,
                        std::optional<double> noData) {
    const Registration registration = toRegistration(given);
    const WarpedImage warped = withoutGil([&] { return warpImage(registration, image, {nearest, fillGaps, noData}); });
    return py::make_tuple(warped.pixels, toArray(warped.mask), warped.noData);
  });
  module.def("map_points", [](const py::handle& given, const cv::Mat& rows, bool toMoving) {
    std::vector<Eigen::Vector2d> points(rows.rows);
    for (int i = 0; i < rows.rows; ++i) points[i] = Eigen::Vector2d(rows.ptr<double>(i));
    points = (toMoving ? mapToMoving : mapToFixed)(toRegistration(given), points);
    return toArray(cv::Mat(rows.rows, 2, CV_64F, points.data()));
  });
  module.def("to_flo", [](const py::handle& given) { return py::bytes(toFlo(toRegistration(given))); });
  module.def("registration_report", [](const cv::Mat& fixed, const cv::Mat& moving, const py::handle& given) {
    return toReadable(registrationReport(fixed, moving, toRegistration(given)));
  });
}

}  // namespace

MatchOptions toMatchOptions(const py::dict& given) {
  MatchOptions options;
  take(given, "model", options.model, modelNamed);
  take(given, "preset", options.preset, presetNamed);
  if (given.contains("detector")) {
    options.detection.detectors.clear();
    for (const py::handle name : given["detector"])
      options.detection.detectors.push_back(detectorNamed(name.cast<std::string>()));
  }
  take(given, "max_regions", options.detection.maxRegions);
  take(given, "adapt_shape", options.detection.adaptShape);
  take(given, "multi_instance", options.multiInstance);
  takeCamera(given, "intrinsics_a", options.intrinsicsA, options.distortionA);
  takeCamera(given, "intrinsics_b", options.intrinsicsB, options.distortionB);
  take(given, "max_error", options.maxModelError);
  take(given, "min_overlap", options.minOverlap);
  take(given, "align", options.align);
  take(given, "guided", options.guidedMatches);
  take(given, "competition", options.competeRegions);
  take(given, "views", options.simulateViews);
  take(given, "rematch", options.rematchUnderModel);
  take(given, "mirror", options.mirror);
  take(given, "guess", options.guess);
  take(given, "guess_error", options.guessError);
  take(given, "motion", options.motion, motionNamed);
  take(given, "time_limit", options.timeLimit);
  take(given, "seed", options.seed);
  take(given, "threads", options.threads);
  cv::Mat rows;
  take(given, "given", rows);
  for (int i = 0; i < rows.rows; ++i) {
    const double* const row = rows.ptr<double>(i);
    options.given.push_back({{row[0], row[1]}, {row[2], row[3]}, row[4]});
  }
  if (given.contains("progress")) options.progress = toProgress(given["progress"]);
  return options;
}

void bindMatching(py::module_& module) {
  module.def("match_images", matchTwoImages);
  module.def("match_features", matchTwoFeatureSets);
  module.def("read_matrix", readMatrix);
  module.def("read_guess", readGuess);
  module.def("guess_from", [](const py::handle& matches) { return guessFrom(toResult(matches)); });
  module.def("read_camera", [](const Path& path, Size size, int which, const std::optional<Path>& image) {
    return toTuple(readCamera(path, {size.first, size.second}, which, image.value_or(Path())));
  });
  module.def("camera_from_exif", [](const Path& path) {
    const Camera camera = cameraFromExif(path);
    const Warning warning = assumedCameraWarning(camera);
    return py::make_tuple(toTuple(camera), py::make_tuple(toString(warning.kind), warning.message));
  });
  module.def("to_json", [](const py::handle& matches,
                           const std::optional<std::array<std::tuple<std::string, int, int>, 2>>& images) {
    const auto label = [&](int i) {
      return std::apply(
          [](const std::string& name, int width, int height) {
            return ImageLabel{name, {width, height}};
          },
          images->at(i));
    };
    return py::bytes(images ? toJson(toResult(matches), label(0), label(1)) : toJson(toResult(matches)));
  });
  module.def("to_csv", [](const py::handle& matches) { return py::bytes(toCsv(toResult(matches))); });
  module.def("draw_matches", [](const cv::Mat& a, const cv::Mat& b, const py::handle& matches) {
    return drawMatches(a, b, toResult(matches));
  });
  module.def("point_cloud",
             [](const cv::Mat& a, const py::handle& matches) { return py::bytes(pointCloud(a, toResult(matches))); });
  module.def("match_report", [](const cv::Mat& a, const cv::Mat& b, const py::handle& matches, const std::string& nameA,
                                const std::string& nameB, const py::dict& given) {
    return toReadable(matchReport(a, b, toResult(matches), nameA, nameB, toMatchOptions(given)));
  });
  bindRegistration(module);
}

}  // namespace affmatch::python
