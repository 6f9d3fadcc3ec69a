#pragma once

#include <hwy/targets.h>

#include <opencv2/core/utility.hpp>

namespace affmatch::detail {

/// Lets OPENCV_CPU_DISABLE=AVX512-SKX hold our kernels to AVX2, as it does OpenCV's. It is for programs, since it sets
/// Highway's state for the whole process.
inline void followOpenCvInstructionSets() {
  if (!cv::checkHardwareSupport(CV_CPU_AVX512_SKX)) hwy::DisableTargets((HWY_AVX3 << 1) - 1);
}

}  // namespace affmatch::detail
