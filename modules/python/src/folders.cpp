// The work on whole folders: collections.
#include "affmatch/collections/tracks.hpp"
#include "affmatch/io/files.hpp"
#include "affmatch/report/report.hpp"
#include "bindings.hpp"
#include "collections/workers.hpp"

namespace affmatch::python {
namespace {

using namespace py::literals;
using Path = std::filesystem::path;

py::dict toDict(const CollectionSummary& summary) {
  for (const std::string& sentence : summary.stale) py::module_::import("warnings").attr("warn")(toReadable(sentence));
  py::list ties;
  py::list notes;
  py::list skipped;
  for (const std::string& problem : summary.skipped) skipped.append(toReadable(problem));
  for (const ImagePair& tie : summary.ties) ties.append(py::make_tuple(tie.a, tie.b, tie.matches));
  for (const std::string& note : summary.notes) notes.append(toReadable(note));
  return py::dict("names"_a = toNames(summary.names), "ties"_a = ties, "pieces"_a = summary.pieces, "notes"_a = notes,
                  "skipped"_a = skipped, "text"_a = toReadable(describe(summary)));
}

/// `executor` is None, or takes a list of tasks and returns their outcomes.
py::dict batch(const Path& folder, const Path& database, const py::dict& given, const py::object& executor,
               std::size_t batchSize) {
  CollectionOptions options;
  Path report;
  take(given, "report", report);
  take(given, "pairs", options.pairList);
  take(given, "window", options.window);
  take(given, "all_pairs", options.allPairs);
  take(given, "preset", options.preset, presetNamed);
  take(given, "max_regions", options.maxRegions);
  take(given, "single_camera", options.singleCamera);
  take(given, "intrinsics", options.intrinsics);
  take(given, "update", options.update);
  take(given, "confirm_removal", options.confirmRemoval);
  take(given, "masks", options.masks);
  take(given, "names", options.images);
  options.progress = toProgress(given["progress"]);
  const auto inPython = [&](const std::vector<std::string>& tasks) {
    const py::gil_scoped_acquire acquire;
    return executor(std::vector<py::bytes>(tasks.begin(), tasks.end())).cast<std::vector<std::string>>();
  };
  const bool here = executor.is_none();
  return toDict(withoutGil([&] {
    checkOutputs({report, database}, {options.pairList});
    CollectionSummary summary = here ? matchCollection(folder, database, options)
                                     : detail::matchCollectionOn(inPython, batchSize, folder, database, options);
    if (!report.empty()) writeFile(report, collectionReport(folder, summary));
    return summary;
  }));
}

py::bytes runTask(const std::string& task) {
  static const detail::Worker kWorker;
  return withoutGil([&] { return kWorker.run(task); });
}

/// The names, and a row for each observation: its track, its image, x and y.
py::tuple tracksOf(const Path& database) {
  const Tracks tracks = withoutGil([&] { return readTracks(database); });
  std::vector<cv::Vec4d> rows;
  for (std::size_t i = 0; i < tracks.tracks.size(); ++i) {
    for (const Observation& seen : tracks.tracks[i]) rows.emplace_back(i, seen.image, seen.point.x(), seen.point.y());
  }
  return py::make_tuple(toNames(tracks.images), cv::Mat(rows));
}

}  // namespace

void bindFolders(py::module_& module) {
  module.def("batch", batch);
  module.def("run_task", runTask);
  module.def("read_tracks", tracksOf);
}

}  // namespace affmatch::python
