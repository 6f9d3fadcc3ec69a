#pragma once

#include <pybind11/pybind11.h>

#include <Eigen/Core>
#include <opencv2/core.hpp>
#include <opencv2/core/eigen.hpp>

/// Arrays cross by Python's buffer protocol. pybind11's own way reads NumPy's structs, and before its version 2.12 it
/// misreads those of NumPy 2 in silence.
namespace affmatch::python {

/// A view of a C-contiguous array of shape (H), (H, W) or (H, W, C), or an empty matrix for None.
cv::Mat toMat(pybind11::handle array);

/// A copy, of shape (H, W) or (H, W, C); None for an empty matrix.
pybind11::object toArray(const cv::Mat& matrix);

}  // namespace affmatch::python

namespace pybind11::detail {

template <>
struct type_caster<cv::Mat> {
  PYBIND11_TYPE_CASTER(cv::Mat, const_name("ndarray"));  // NOLINT: the macro's own code

  bool load(handle array, bool /*convert*/) {
    value = affmatch::python::toMat(array);
    return true;
  }
  static handle cast(const cv::Mat& matrix, return_value_policy /*policy*/, handle /*parent*/) {
    return affmatch::python::toArray(matrix).release();
  }
};

template <int Rows, int Columns>
struct type_caster<Eigen::Matrix<double, Rows, Columns>> {
  using Matrix = Eigen::Matrix<double, Rows, Columns>;
  PYBIND11_TYPE_CASTER(Matrix, const_name("ndarray"));  // NOLINT: the macro's own code

  bool load(handle given, bool /*convert*/) {
    const object array = module_::import("numpy").attr("ascontiguousarray")(given, "d").attr("reshape")(Rows, Columns);
    cv::cv2eigen(affmatch::python::toMat(array), value);
    return true;
  }
  static handle cast(const Matrix& matrix, return_value_policy /*policy*/, handle /*parent*/) {
    cv::Mat copy;
    cv::eigen2cv(matrix, copy);
    return affmatch::python::toArray(copy).attr("squeeze")().release();
  }
};

}  // namespace pybind11::detail
