// The pieces of matchCollection, for the Dask driver. Records cross to Python as tuples, so they pickle.
#include <pybind11/stl.h>
#include <pybind11/stl/filesystem.h>

#include "bindings.hpp"
#include "collections/plan.hpp"
#include "collections/tasks.hpp"

namespace affmatch::python {
namespace {

namespace py = pybind11;
namespace fs = std::filesystem;

using detail::CollectionPlan;
using detail::ImageRecord;
using detail::PairRecord;
using Text = std::string;
using ImageTuple = std::tuple<Text, int, int, double, Text, int, Text, Text>;
using PairTuple = std::tuple<Text, int, Text, Text>;

py::tuple toTuple(const ImageRecord& r) {
  return py::make_tuple(py::bytes(r.name), r.width, r.height, r.focalLength, py::bytes(r.cameraName), r.keypointColumns,
                        py::bytes(r.keypoints), py::bytes(r.descriptors));
}

template <class Record, class Tuple>
Record fromTuple(const Tuple& tuple) {
  return std::apply([](const auto&... members) { return Record{members...}; }, tuple);
}

CollectionOptions optionsFor(const Text& preset) {
  CollectionOptions options;
  options.preset = presetNamed(preset);
  return options;
}

std::unique_ptr<CollectionPlan> makePlan(const fs::path& folder, const fs::path& database,
                                         const std::optional<fs::path>& pairs, int window, bool singleCamera) {
  CollectionOptions options;
  options.pairList = pairs.value_or("");
  options.window = window;
  options.singleCamera = singleCamera;
  return std::make_unique<CollectionPlan>(folder, database, options);
}

}  // namespace

void bindCollections(py::module_& module) {
  py::class_<CollectionPlan>(module, "CollectionPlan")
      .def(py::init(&makePlan))
      .def("pending_images",
           [](CollectionPlan& plan) {
             const std::vector<Text> names = plan.pendingImages();
             return std::vector<fs::path>(names.begin(), names.end());  // a path need not be UTF-8
           })
      .def("add_image",
           [](CollectionPlan& plan, const ImageTuple& image) { plan.addImage(fromTuple<ImageRecord>(image)); })
      .def("block_size", &CollectionPlan::blockSize)
      .def("pending_pairs", &CollectionPlan::pendingPairs)
      .def("image", [](CollectionPlan& plan, std::int64_t id) { return toTuple(plan.image(id)); })
      .def("add_pair", [](CollectionPlan& plan, const CollectionPlan::Pair& pair, const PairTuple& record) {
        plan.addPair(pair, fromTuple<PairRecord>(record));
      });
  module.def("extract_image", [](const fs::path& folder, const fs::path& name, const Text& preset, int maxRegions) {
    CollectionOptions options = optionsFor(preset);
    options.maxRegions = maxRegions;
    return toTuple(withoutGil([&] { return detail::extractImage(folder, name.string(), options); }));
  });
  module.def("prepare_image", [](const fs::path& folder, const ImageTuple& image) {
    return withoutGil([&] { return detail::prepareImage(folder, fromTuple<ImageRecord>(image), {}); });
  });
  module.def("match_pair", [](const Features& a, const Features& b, const Text& preset) {
    const PairRecord r = withoutGil([&] { return detail::matchPair(a, b, optionsFor(preset)); });
    return py::make_tuple(py::bytes(r.matches), r.configuration, py::bytes(r.fundamental), py::bytes(r.homography));
  });
}

}  // namespace affmatch::python
