#include "benchmark/run_benchmark.hpp"
#include "bindings.hpp"

namespace affmatch::python {
namespace {

/// Each has a name and settings. A function returns its result, or the cause of its failure as a string.
using NamedFunctions = std::vector<std::tuple<std::string, std::string, py::object>>;

py::object unlessFailed(py::object result) {
  if (py::isinstance<py::str>(result)) throw detail::MethodFailure(result.cast<std::string>());
  return result;
}

/// Its result has rows of x and y in A and in B, and a score.
detail::MatcherMethod matcherCalling(const std::string& name, const std::string& settings, py::handle function) {
  return {
      name, settings,
      [function](const detail::MethodImage& a, const detail::MethodImage& b, const detail::TestPair& /*pair*/) {
        const py::gil_scoped_acquire acquire;
        MatchResult result;
        for (const auto& row : unlessFailed(function(a.pixels, b.pixels)).cast<std::vector<std::array<double, 5>>>())
          detail::addMatch({{row[0], row[1]}, {row[2], row[3]}, row[4]}, result);
        return result;
      }};
}

detail::DetectorMethod detectorCalling(const std::string& name, const std::string& settings, py::handle function) {
  return {name, settings, [function](const detail::MethodImage& image) {
            const py::gil_scoped_acquire acquire;
            const py::object features = unlessFailed(function(image.pixels));
            return features.cast<Features>();
          }};
}

py::str benchmark(const std::filesystem::path& dataSet, const py::dict& given, const NamedFunctions& matchers,
                  const NamedFunctions& detectors) {
  const MatchOptions matching = toMatchOptions(given);
  detail::BenchmarkOptions options;
  take(given, "detectors", options.detectors);
  options.detection.adaptShape = matching.detection.adaptShape;
  options.progress = matching.progress;
  take(given, "max_regions", options.detection.maxRegions);
  take(given, "regions", options.regionFolders);
  take(given, "matchers", options.matchers);
  take(given, "matches", options.matchFolders);
  take(given, "images", options.imageFolder);
  take(given, "normalised_radius", options.repeatability.normalisedRadius);
  take(given, "tolerance", options.tolerance);
  take(given, "shake", options.shake);
  take(given, "turn", options.turn);
  take(given, "fields", options.fields);
  take(given, "csv", options.csv);
  take(given, "report", options.report);
  take(given, "plots", options.plotFolder);
  take(given, "latex", options.latex);
  take(given, "markdown", options.markdown);
  take(given, "cache", options.cache);
  take(given, "timed", options.timed);
  take(given, "inlier_threshold", options.inlierThreshold);
  take(given, "preset", options.matching.preset, presetNamed);
  if (!given["protocol"].is_none()) options.protocol = detail::protocolNamed(given["protocol"].cast<std::string>());
  if (!given["estimator"].is_none()) options.estimator = detail::estimatorNamed(given["estimator"].cast<std::string>());
  for (const auto& [name, settings, function] : matchers)
    options.otherMatchers.push_back(matcherCalling(name, settings, function));
  for (const auto& [name, settings, function] : detectors)
    options.otherDetectors.push_back(detectorCalling(name, settings, function));
  return toReadable(withoutGil([&] { return detail::toJson(detail::runBenchmark(dataSet, options)); }));
}

}  // namespace

void bindBenchmark(py::module_& module) { module.def("benchmark", benchmark); }

}  // namespace affmatch::python
