#pragma once

// All that differs between OpenCV 4 and 5 in the sources. cmake/Dependencies.cmake has the libraries' names.
#include <opencv2/core/version.hpp>
#include <opencv2/imgproc.hpp>
#include <opencv2/opencv_modules.hpp>
#include <stdexcept>

#if CV_VERSION_MAJOR < 5
#include <opencv2/calib3d.hpp>
#include <opencv2/features2d.hpp>
#else
#include <opencv2/features.hpp>
#include <opencv2/geometry.hpp>
#ifdef HAVE_OPENCV_XFEATURES2D
#include <opencv2/xfeatures2d.hpp>
#endif
#endif

namespace affmatch::detail {

/// Null before OpenCV 4.5.4, which has no implementation.
inline cv::Ptr<cv::LineSegmentDetector> createLineDetector() {
#if CV_VERSION_MAJOR == 4 && CV_VERSION_MINOR == 5 && CV_VERSION_REVISION < 4
  return nullptr;
#else
  return cv::createLineSegmentDetector(cv::LSD_REFINE_NONE);
#endif
}

inline cv::Ptr<cv::Feature2D> createAkaze() {
#if CV_VERSION_MAJOR < 5
  return cv::AKAZE::create();
#elif defined(HAVE_OPENCV_XFEATURES2D)
  return cv::xfeatures2d::AKAZE::create();
#else
  throw std::invalid_argument("the akaze detector needs OpenCV 5's xfeatures2d module, which this build lacks");
#endif
}

}  // namespace affmatch::detail
