#include "affmatch/io/files.hpp"
#include "affmatch/io/raster.hpp"
#include "base/instruction_sets.hpp"
#include "bindings.hpp"
#include "files/read_file.hpp"

namespace affmatch::python {

ProgressCallback toProgress(py::handle callback) {
  return [callback](const std::string& stage, double done) {
    const py::gil_scoped_acquire acquire;
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
    return callback.is_none() || !callback(toReadable(stage), done).is(py::bool_(false));
  };
}

py::list toNames(const std::vector<std::string>& names) {
  py::list list;
  for (const std::string& name : names) list.append(py::module_::import("os").attr("fsdecode")(py::bytes(name)));
  return list;
}

py::str toReadable(const std::string& text) { return py::bytes(text).attr("decode")("utf-8", "backslashreplace"); }

namespace {

/// The library's advice names its own functions.
std::string inPythonTerms(std::string message) {
  const std::string name = "withImage";
  if (const std::size_t at = message.find(name); at != std::string::npos)
    message.replace(at, name.size(), "image= in features_from_frames or load_features");
  return message;
}

void bindErrors(py::module_& module) {
  static const py::handle kFileError = py::exception<FileError>(module, "FileError", PyExc_OSError).release();
  py::register_exception<Cancelled>(module, "Cancelled");
  py::register_local_exception_translator([](std::exception_ptr thrown) {
    const auto raise = [](py::handle type, const std::exception& error) {
      PyErr_SetObject(type.ptr(), toReadable(inPythonTerms(error.what())).ptr());
    };
    try {
      std::rethrow_exception(std::move(thrown));
    } catch (const FileError& error) {
      raise(kFileError, error);
    } catch (const std::invalid_argument& error) {
      raise(PyExc_ValueError, error);
    } catch (const cv::Exception& error) {
      raise(error.code == cv::Error::StsNoMem ? PyExc_MemoryError : PyExc_RuntimeError, error);
    }
  });
}

void bind(py::module_& module) {
  using Path = std::filesystem::path;
  const py::call_guard<py::gil_scoped_release> noGil;
  module.attr("version") = AFFMATCH_VERSION;
  detail::followOpenCvInstructionSets();
  bindErrors(module);
  module.def("set_threads",
             [](int count) { cv::setNumThreads(count > 0 ? std::min(count, cv::getNumberOfCPUs()) : -1); });
  module.def("threads", cv::getNumThreads);
  module.def(
      "read_image",
      [](const Path& path, double maxMegapixels, bool allBands) {
        const Raster raster = readRaster(path, {maxMegapixels});
        return allBands && raster.bands.channels() > 4 ? raster.bands : toImage(raster);
      },
      noGil);
  module.def(
      "to_image",
      [](const cv::Mat& bands) {
        return toImage({bands, false});
      },
      noGil);
  module.def("check_output_name", detail::checkOutputName);
  module.def(
      "read_bands",
      [](const Path& path) {
        const Raster raster = readRaster(path);
        return std::pair(raster.bands, raster.noData);
      },
      noGil);
  module.def(
      "write_image",
      [](const Path& path, const cv::Mat& bands, std::optional<double> noData, const std::optional<Path>& placeOf) {
        Raster raster{bands};
        raster.noData = noData;
        if (placeOf) raster.geo = readRaster(*placeOf).geo;
        writeRaster(path, raster);
      },
      noGil);
  module.def("write_file", [](const Path& path, const py::bytes& bytes) { writeFile(path, std::string(bytes)); });
  bindFeatures(module);
  bindMatching(module);
  bindPoints(module);
  bindPipelines(module);
  bindFolders(module);
  bindBenchmark(module);
}

}  // namespace
}  // namespace affmatch::python

PYBIND11_MODULE(_core, module) { affmatch::python::bind(module); }  // NOLINT: the macro's own code
