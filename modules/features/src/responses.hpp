#pragma once

#include <opencv2/core/mat.hpp>

#include "imaging/pyramid.hpp"

namespace affmatch::detail {

/// Scale-normalised responses, for grey values from 0 to 1. Each fills `out` with the rows `rows` of a level.
using ResponseFunction = void (*)(const Level& level, cv::Range rows, cv::Mat1f& out);

/// The Hessian's determinant: positive on blobs, negative on saddles.
void hessianResponse(const Level& level, cv::Range rows, cv::Mat1f& out);
/// The difference between the next level and this one.
void dogResponse(const Level& level, cv::Range rows, cv::Mat1f& out);
/// Harris's cornerness where it is positive, else 0.
void harrisResponse(const Level& level, cv::Range rows, cv::Mat1f& out);

}  // namespace affmatch::detail
