#include "arrays.hpp"

namespace affmatch::python {
namespace {

namespace py = pybind11;

constexpr std::string_view kTypeCodes = "BbHhifde";  // NumPy's, in the order of OpenCV's depths

}  // namespace

cv::Mat toMat(py::handle array) {
  if (array.is_none()) return {};
  const py::buffer_info info = py::reinterpret_borrow<py::buffer>(array).request();
  const std::size_t depth = kTypeCodes.find(info.format.back());
  const auto extent = [&](int axis) { return axis < info.ndim ? static_cast<int>(info.shape[axis]) : 1; };
  if (depth == std::string_view::npos || PyBuffer_IsContiguous(info.view(), 'C') == 0 || info.ndim > 3 ||
      extent(2) < 1 || extent(2) > CV_CN_MAX) {
    throw std::invalid_argument("expected a contiguous numeric array of shape (H, W) or (H, W, C)");
  }
  return {extent(0), extent(1), CV_MAKETYPE(static_cast<int>(depth), extent(2)), info.ptr};
}

py::object toArray(const cv::Mat& matrix) {
  if (matrix.empty()) return py::none();
  const py::tuple shape = matrix.channels() > 1 ? py::tuple(py::make_tuple(matrix.rows, matrix.cols, matrix.channels()))
                                                : py::tuple(py::make_tuple(matrix.rows, matrix.cols));
  py::object array = py::module_::import("numpy").attr("empty")(shape, std::string(1, kTypeCodes.at(matrix.depth())));
  matrix.copyTo(toMat(array));
  return array;
}

}  // namespace affmatch::python
