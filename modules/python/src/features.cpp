#include "affmatch/evaluation/repeatability.hpp"
#include "affmatch/geometry/overlap.hpp"
#include "affmatch/io/feature_files.hpp"
#include "affmatch/matching/match.hpp"
#include "affmatch/report/report.hpp"
#include "bindings.hpp"
#include "features/prepared_image.hpp"
#include "files/read_file.hpp"

namespace affmatch::python {
namespace {

using RowMajorFrame = Eigen::Matrix<double, 2, 3, Eigen::RowMajor>;
using Size = std::pair<int, int>;

constexpr int kPickleFormat = 2;  // 1 lacks the last two entries

py::object emptyArray(const py::tuple& shape, const char* type) {
  return py::module_::import("numpy").attr("empty")(shape, type);
}

py::object framesOf(const Features& features) {
  py::object array = emptyArray(py::make_tuple(features.frames.size(), 2, 3), "d");
  cv::Mat rows = toMat(array);
  for (int i = 0; i < rows.rows; ++i)
    Eigen::Map<RowMajorFrame>(rows.ptr<double>(i)) << features.frames[i].axes, features.frames[i].centre;
  return array;
}

Features makeFeatures(const cv::Mat& frames, const cv::Mat& descriptors, std::vector<float> responses, Size size) {
  if (frames.type() != CV_64FC3 || frames.cols != 2) throw std::invalid_argument("frames must be N x 2 x 3 doubles");
  Features features;
  for (int i = 0; i < frames.rows; ++i) {
    const Eigen::Map<const RowMajorFrame> frame(frames.ptr<double>(i));
    features.frames.push_back({frame.col(2), frame.leftCols<2>()});
  }
  features.descriptors = descriptors.clone();
  features.responses = std::move(responses);
  features.imageSize = {size.first, size.second};
  validate(features);
  return features;
}

py::tuple pickleFeatures(const Features& f) {
  const detail::GreyImage image = f.pixels ? f.pixels->image() : detail::GreyImage();
  return py::make_tuple(kPickleFormat, framesOf(f), f.descriptors, f.responses,
                        Size(f.imageSize.width, f.imageSize.height), toArray(image.pixels), toArray(image.inside),
                        image.colour, f.oriented);
}

Features unpickleFeatures(const py::tuple& state) {
  const int format = state[0].cast<int>();
  if (format > kPickleFormat) throw std::invalid_argument("the features were pickled by a newer affmatch");
  Features features =
      makeFeatures(toMat(state[1]), toMat(state[2]), state[3].cast<std::vector<float>>(), state[4].cast<Size>());
  features.oriented = format == 1 || state[8].cast<bool>();
  if (!state[5].is_none()) {
    const detail::GreyImage grey{toMat(state[5]).clone(), toMat(state[6]).clone(),
                                 format == 1 ? cv::Mat() : toMat(state[7]).clone()};
    features.pixels = withoutGil([&] { return std::make_shared<const detail::PreparedImage>(grey); });
  }
  return features;
}

Features detect(const cv::Mat& image, const cv::Mat& mask, const py::dict& given) {
  const MatchOptions options = toMatchOptions(given);
  DetectOptions detection = detectionOptions(options, image.size());
  detection.progress = options.progress;
  return withoutGil([&] { return detectFeatures(image, detection, mask); });
}

std::vector<Ellipse> toEllipses(const cv::Mat1d& rows) {
  std::vector<Ellipse> ellipses;
  for (int i = 0; i < rows.rows; ++i) {
    try {
      ellipses.emplace_back(Eigen::Vector2d(rows(i, 0), rows(i, 1)), rows(i, 2), rows(i, 3), rows(i, 4));
    } catch (const std::invalid_argument& error) {
      throw std::invalid_argument("ellipse " + std::to_string(i) + ": " + error.what());
    }
  }
  return ellipses;
}

cv::Mat overlap(const cv::Mat& first, const cv::Mat& second, bool area) {
  return cv::Mat((area ? intersectionAreas : overlapRatios)(toEllipses(first), toEllipses(second)), true);
}

py::tuple repeatability(const Features& a, const Features& b, const Eigen::Matrix3d& homography, double radius) {
  const Repeatability result = withoutGil([&] { return measureRepeatability(a, b, homography, {radius}); });
  py::list levels;
  for (const RepeatabilityLevel& level : result.levels)
    levels.append(py::make_tuple(level.overlapError, level.correspondences, level.repeatability));
  return py::make_tuple(result.commonA, result.commonB, levels,
                        result.matching ? std::optional(result.matching->score) : std::nullopt, result.nonRedundant,
                        result.medianRadius, result.coverage);
}

void save(const Features& features, const std::filesystem::path& path) {
  detail::checkOutputName(path, "JSON or Oxford's text", {".json"});
  writeFeatures(path, features, path.extension() == ".json" ? FeatureFormat::Json : FeatureFormat::Oxford);
}

}  // namespace

void bindFeatures(py::module_& module) {
  const py::call_guard<py::gil_scoped_release> noGil;
  py::class_<Features>(
      module, "Features",
      "An image's features, from `detect`, `features_from_frames` or `load_features`. They can be pickled.")
      .def_property_readonly("frames", framesOf, "N x 2 x 3, each [A | centre], at the detection scale")
      .def_property_readonly(
          "descriptors",
          [](const Features& f) {
            return f.descriptors.empty() ? emptyArray(py::make_tuple(f.frames.size(), f.descriptors.cols), "B")
                                         : toArray(f.descriptors);
          },
          "A row for each frame")
      .def_property_readonly(
          "responses", [](const Features& f) { return py::module_::import("numpy").attr("array")(f.responses, "f"); },
          "The detector's strength for each frame")
      .def_property_readonly(
          "image_size", [](const Features& f) { return Size(f.imageSize.width, f.imageSize.height); },
          "(width, height)")
      .def("save", save, py::arg("path"),
           "Writes JSON to a name that ends in .json, and else the Oxford format. Neither holds the image.")
      .def("__len__", [](const Features& f) { return f.frames.size(); })
      .def("__repr__",
           [](const Features& f) {
             return cv::format("<Features: %zu in %d x %d pixels>", f.frames.size(), f.imageSize.width,
                               f.imageSize.height);
           })
      .def(py::pickle(&pickleFeatures, &unpickleFeatures));
  module.def("make_features", makeFeatures);
  module.def("with_image", withImage, noGil);
  module.def(
      "prepare", [](const cv::Mat& image, const cv::Mat& mask) { return withImage({}, image, mask); }, noGil);
  module.def("grey_image", [](const Features& f) { return f.pixels ? cv::Mat(f.pixels->image().pixels) : cv::Mat(); });
  module.def("read_features", readFeatures, noGil);
  module.def("draw_features", drawFeatures, noGil);
  module.def("detect", detect);
  module.def("overlap", overlap, noGil);
  module.def("repeatability", repeatability);
}

}  // namespace affmatch::python
