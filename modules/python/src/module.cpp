// The thin layer between NumPy and the library. What users see is in affmatch/_api.py.
#include <pybind11/eigen.h>
#include <pybind11/numpy.h>
#include <pybind11/stl.h>
#include <pybind11/stl/filesystem.h>

#include "affmatch/evaluation/repeatability.hpp"
#include "affmatch/geometry/overlap.hpp"
#include "affmatch/io/files.hpp"
#include "affmatch/io/image.hpp"
#include "affmatch/matching/match.hpp"
#include "bindings.hpp"
#include "features/prepared_image.hpp"

namespace affmatch::python {
namespace {

namespace py = pybind11;
using namespace py::literals;

using Doubles = py::array_t<double, py::array::c_style | py::array::forcecast>;
using RowMajorFrame = Eigen::Matrix<double, 2, 3, Eigen::RowMajor>;

constexpr std::string_view kTypeCodes = "BbHhifd";  // NumPy's, in the order of OpenCV's depths
constexpr int kPickleFormat = 1;
constexpr py::ssize_t kEllipseValues = 5;

/// A view of a C-contiguous array, or an empty matrix for None.
cv::Mat toMat(const std::optional<py::array>& array) {
  if (!array) return {};
  const std::size_t depth = kTypeCodes.find(array->dtype().char_());
  if (depth == std::string_view::npos || (array->flags() & py::array::c_style) == 0 || array->ndim() < 2 ||
      array->ndim() > 3 || (array->ndim() == 3 && (array->shape(2) < 1 || array->shape(2) > 4))) {
    throw std::invalid_argument("expected a numeric array of shape (H, W) or (H, W, 1 to 4)");
  }
  const auto channels = static_cast<int>(array->ndim() == 3 ? array->shape(2) : 1);
  return {static_cast<int>(array->shape(0)), static_cast<int>(array->shape(1)),
          CV_MAKETYPE(static_cast<int>(depth), channels), const_cast<void*>(array->data())};
}

/// A copy; None for an empty matrix.
std::optional<py::array> toArray(cv::Mat matrix) {
  if (matrix.empty()) return std::nullopt;
  if (matrix.depth() == CV_16F) matrix.convertTo(matrix, CV_32F);
  if (!matrix.isContinuous()) matrix = matrix.clone();
  std::vector<py::ssize_t> shape{matrix.rows, matrix.cols};
  if (matrix.channels() > 1) shape.push_back(matrix.channels());
  return py::array(py::dtype(std::string(1, kTypeCodes[matrix.depth()])), shape, matrix.data);
}

template <class Item, class FrameOf>
Doubles framesToArray(const std::vector<Item>& items, const FrameOf& frameOf) {
  Doubles array({static_cast<py::ssize_t>(items.size()), py::ssize_t{2}, py::ssize_t{3}});
  double* out = array.mutable_data();
  for (const Item& item : items) {
    const Frame frame = frameOf(item);
    Eigen::Map<RowMajorFrame>(out) << frame.axes, frame.centre;
    out += RowMajorFrame::SizeAtCompileTime;
  }
  return array;
}

Doubles framesOf(const Features& features) {
  return framesToArray(features.frames, [](const Frame& frame) { return frame; });
}

template <class T, class Value>
py::array_t<T> column(const std::vector<Match>& matches, Value Match::*member) {
  py::array_t<T> array(static_cast<py::ssize_t>(matches.size()));
  std::transform(matches.begin(), matches.end(), array.mutable_data(),
                 [&](const Match& m) { return static_cast<T>(m.*member); });
  return array;
}

Features makeFeatures(const Doubles& frames, const std::optional<py::array>& descriptors, std::vector<float> responses,
                      std::pair<int, int> size, const std::optional<py::array>& image,
                      const std::optional<py::array>& mask) {
  if (frames.ndim() != 3 || frames.shape(1) != 2 || frames.shape(2) != 3)
    throw std::invalid_argument("frames must have the shape (N, 2, 3)");
  Features features;
  for (py::ssize_t i = 0; i < frames.shape(0); ++i) {
    const Eigen::Map<const RowMajorFrame> frame(frames.data(i));
    features.frames.push_back({frame.col(2), frame.leftCols<2>()});
  }
  features.descriptors = toMat(descriptors).clone();
  features.responses = std::move(responses);
  features.imageSize = {size.first, size.second};
  validate(features);
  if (!image) return features;
  const cv::Mat pixels = toMat(image);
  const cv::Mat inside = toMat(mask);
  return withoutGil([&] { return withImage(features, pixels, inside); });
}

py::tuple pickleFeatures(const Features& f) {
  return py::make_tuple(kPickleFormat, framesOf(f), toArray(f.descriptors), f.responses,
                        std::pair(f.imageSize.width, f.imageSize.height),
                        toArray(f.pixels ? f.pixels->pyramid().image() : cv::Mat1w()),
                        toArray(f.pixels ? f.pixels->mask() : cv::Mat1b()));
}

Features unpickleFeatures(const py::tuple& state) {
  if (state[0].cast<int>() != kPickleFormat)
    throw std::invalid_argument("the features were pickled by a newer affmatch");
  const auto array = [&](int i) { return state[i].cast<std::optional<py::array>>(); };
  Features features = makeFeatures(state[1].cast<Doubles>(), array(2), state[3].cast<std::vector<float>>(),
                                   state[4].cast<std::pair<int, int>>(), std::nullopt, std::nullopt);
  if (!state[5].is_none()) {
    const detail::GreyImage grey{toMat(array(5)).clone(), toMat(array(6)).clone()};
    features.pixels = withoutGil([&] { return std::make_shared<const detail::PreparedImage>(grey); });
  }
  return features;
}

/// Also lets Ctrl-C through. Python holds `callback` for as long as the call lasts.
ProgressCallback toProgress(py::handle callback) {
  return [callback](const std::string& stage, double done) {
    const py::gil_scoped_acquire acquire;
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
    return callback.is_none() || !callback(stage, done).is(py::bool_(false));
  };
}

Features detect(const py::array& image, const std::optional<py::array>& mask, const std::vector<std::string>& detectors,
                int maxRegions, bool adaptShape, const std::string& preset, const py::object& progress) {
  MatchOptions options;
  options.preset = presetNamed(preset);
  options.detection.detectors.clear();
  for (const std::string& name : detectors) options.detection.detectors.push_back(detectorNamed(name));
  options.detection.maxRegions = maxRegions;
  options.detection.adaptShape = adaptShape;
  const cv::Mat pixels = toMat(image);
  const cv::Mat inside = toMat(mask);
  DetectOptions detection = detectionOptions(options, pixels.size());
  detection.progress = toProgress(progress);
  return withoutGil([&] { return detectFeatures(pixels, detection, inside); });
}

py::dict match(const Features& a, const Features& b, const std::string& model, const std::string& preset,
               bool multiInstance, const std::optional<Eigen::Matrix3d>& intrinsicsA,
               const std::optional<Eigen::Matrix3d>& intrinsicsB, double maxError, bool guided,
               const py::object& progress) {
  MatchOptions options;
  options.model = modelNamed(model);
  options.preset = presetNamed(preset);
  options.multiInstance = multiInstance;
  options.intrinsicsA = intrinsicsA;
  options.intrinsicsB = intrinsicsB;
  options.maxModelError = maxError;
  options.guidedMatches = guided;
  options.progress = toProgress(progress);
  const MatchResult result = withoutGil([&] { return matchFeatures(a, b, options); });

  const std::vector<Match>& matches = result.matches;
  py::list outlines;
  for (const Instance& instance : result.instances) outlines.append(py::array(py::cast(instance.outline)));
  py::dict fields(
      "frames_a"_a = framesToArray(matches, [](const Match& m) { return m.a; }),
      "frames_b"_a = framesToArray(matches, [](const Match& m) { return m.b; }),
      "overlap"_a = column<double>(matches, &Match::overlap), "score"_a = column<double>(matches, &Match::score),
      "region"_a = column<int>(matches, &Match::region), "guided"_a = column<bool>(matches, &Match::kind),
      "index_a"_a = column<int>(matches, &Match::featureA), "index_b"_a = column<int>(matches, &Match::featureB),
      "region_affinities"_a = framesToArray(result.regions,
                                            [](const Region& r) {
                                              return Frame{r.affinity.offset, r.affinity.linear};
                                            }),
      "outlines"_a = outlines);
  if (result.model) fields["matrix"] = result.model->matrix;
  if (result.model && result.model->pose) {
    fields["rotation"] = result.model->pose->rotation;
    fields["translation"] = result.model->pose->translation;
  }
  return fields;
}

Doubles overlap(const Doubles& first, const Doubles& second, bool area) {
  const auto toEllipses = [](const Doubles& rows) {
    std::vector<Ellipse> ellipses;
    for (const double *v = rows.data(), *end = v + rows.size() / kEllipseValues * kEllipseValues; v != end;
         v += kEllipseValues) {
      try {
        ellipses.emplace_back(Eigen::Vector2d(v[0], v[1]), v[2], v[3], v[4]);
      } catch (const std::invalid_argument& error) {
        throw std::invalid_argument("ellipse " + std::to_string(ellipses.size()) + ": " + error.what());
      }
    }
    return ellipses;
  };
  const auto values =
      withoutGil([&] { return (area ? intersectionAreas : overlapRatios)(toEllipses(first), toEllipses(second)); });
  return Doubles(static_cast<py::ssize_t>(values.size()), values.data());
}

py::tuple repeatability(const Features& a, const Features& b, const Eigen::Matrix3d& homography, double radius) {
  const Repeatability result = withoutGil([&] { return measureRepeatability(a, b, homography, {radius}); });
  py::list levels;
  for (const RepeatabilityLevel& level : result.levels)
    levels.append(py::make_tuple(level.overlapError, level.correspondences, level.repeatability));
  return py::make_tuple(result.commonA, result.commonB, levels,
                        result.matching ? std::optional(result.matching->score) : std::nullopt);
}

void bind(py::module_& module) {
  module.attr("version") = AFFMATCH_VERSION;
  py::register_exception<FileError>(module, "FileError", PyExc_OSError);
  py::register_exception<Cancelled>(module, "Cancelled");
  py::class_<Features>(module, "Features",
                       "An image's features, from `detect` or `features_from_frames`. They can be pickled.")
      .def_property_readonly("frames", framesOf, "N x 2 x 3, each [A | centre], at the detection scale")
      .def_property_readonly(
          "descriptors",
          [](const Features& f) {
            return toArray(f.descriptors)
                .value_or(py::array_t<uchar>({static_cast<int>(f.frames.size()), f.descriptors.cols}));
          })
      .def_property_readonly("responses",
                             [](const Features& f) {
                               return py::array_t<float>(static_cast<py::ssize_t>(f.responses.size()),
                                                         f.responses.data());
                             })
      .def_property_readonly("image_size",
                             [](const Features& f) { return std::pair(f.imageSize.width, f.imageSize.height); })
      .def("__len__", [](const Features& f) { return f.frames.size(); })
      .def(py::pickle(&pickleFeatures, &unpickleFeatures));
  module.def("read_image",
             [](const std::filesystem::path& path) { return toArray(withoutGil([&] { return readImage(path); })); });
  module.def("make_features", makeFeatures);
  module.def("detect", detect);
  module.def("match", match);
  module.def("overlap", overlap);
  module.def("repeatability", repeatability);
  bindCollections(module);
}

}  // namespace
}  // namespace affmatch::python

PYBIND11_MODULE(_core, module) { affmatch::python::bind(module); }  // NOLINT: the macro's own code
