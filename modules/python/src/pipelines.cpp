// The tracker and the index.
#include "affmatch/collections/index.hpp"
#include "affmatch/report/trails.hpp"
#include "bindings.hpp"

namespace affmatch::python {
namespace {

constexpr int kTrackColumns = 11;

struct TrackerWithTrails {
  Tracker tracker;
  Trails trails = {};
};

/// A row for each track: its id, its position, its affine transform and its covariance.
cv::Mat trackFrame(TrackerWithTrails& self, const cv::Mat& frame, const cv::Mat& rows, const cv::Mat& mask) {
  std::vector<Eigen::Vector2d> points(rows.rows);
  for (int i = 0; i < rows.rows; ++i) points[i] = Eigen::Vector2d(rows.ptr<double>(i));
  const std::vector<TrackedPoint> found = withoutGil([&] { return self.tracker.track(frame, points, mask); });
  self.trails.add(found);
  cv::Mat1d table(static_cast<int>(found.size()), kTrackColumns);
  for (int i = 0; i < table.rows; ++i) {
    const auto& [id, position, local, covariance] = found[i];
    Eigen::Map<Eigen::Matrix<double, kTrackColumns, 1>>(table[i]) << static_cast<double>(id), position,
        local.row(0).transpose(), local.row(1).transpose(), covariance.col(0), covariance.col(1);
  }
  return table;
}

py::list toSentences(const std::vector<std::string>& sentences) {
  py::list list;
  for (const std::string& sentence : sentences) list.append(toReadable(sentence));
  return list;
}

py::tuple addToIndex(const std::filesystem::path& file, const std::filesystem::path& images, const py::dict& given) {
  const IndexOptions options{given["remove_missing"].cast<bool>(), {}, toProgress(given["progress"])};
  const IndexSummary summary = withoutGil([&] { return Index(file).add(images, options); });
  return py::make_tuple(summary.added, toSentences(summary.notes));
}

py::tuple findInIndex(const std::filesystem::path& file, const cv::Mat& query, int top, const py::dict& given) {
  FindOptions options{top, Model::None, {}, toProgress(given["progress"])};
  take(given, "model", options.model, modelNamed);
  const FindResult found = withoutGil([&] { return Index(file).find(query, options); });
  py::list images;
  for (const auto& [name, path, size, result] : found.images)
    images.append(py::make_tuple(toNames({name})[0], path, std::pair(size.width, size.height), toFields(result)));
  return py::make_tuple(images, toSentences(found.stale));
}

}  // namespace

void bindPipelines(py::module_& module) {
  py::class_<TrackerWithTrails>(module, "Tracker")
      .def(py::init([](std::optional<int> maxTracks, int threads) {
        return TrackerWithTrails{Tracker({maxTracks, threads})};
      }))
      .def("track", trackFrame)
      .def("draw", [](const TrackerWithTrails& self, const cv::Mat& frame) { return self.trails.draw(frame); });
  module.def("add_to_index", addToIndex);
  module.def("find_in_index", findInIndex);
  module.def("names_in_index", [](const std::filesystem::path& file) { return toNames(Index(file).names()); });
}

}  // namespace affmatch::python
