#pragma once

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>
#include <pybind11/stl/filesystem.h>

#include "affmatch/matching/result.hpp"
#include "arrays.hpp"

/// The thin layer between Python and the library. What users see, and the checks of their arguments, are in affmatch/.
namespace affmatch::python {

namespace py = pybind11;

void bindFeatures(py::module_& module);
void bindMatching(py::module_& module);
void bindPoints(py::module_& module);
void bindPipelines(py::module_& module);
void bindFolders(py::module_& module);
void bindBenchmark(py::module_& module);

/// Runs `work` while other Python threads go on. It must not touch Python objects.
template <class Work>
auto withoutGil(const Work& work) {
  const py::gil_scoped_release release;
  return work();
}

/// Sets `value` if the dictionary has something other than None under the key.
template <class T>
void take(const py::dict& given, const char* key, T& value) {
  if (given.contains(key) && !given[key].is_none()) value = given[key].cast<T>();
}

/// The same for an enumerator's name.
template <class T>
void take(const py::dict& given, const char* key, T& value, T (*named)(const std::string&)) {
  if (given.contains(key)) value = named(given[key].cast<std::string>());
}

/// Also lets Ctrl-C through. Python holds `callback` for as long as the call lasts.
ProgressCallback toProgress(py::handle callback);

/// From the keywords of `match`.
MatchOptions toMatchOptions(const py::dict& given);

/// For text that may hold a file's name, and so need not be UTF-8.
py::str toReadable(const std::string& text);

/// File names, as Python's own calls give them.
py::list toNames(const std::vector<std::string>& names);

/// The fields of `Matches`, and back.
py::dict toFields(const MatchResult& result);
MatchResult toResult(const py::handle& matches);

}  // namespace affmatch::python
