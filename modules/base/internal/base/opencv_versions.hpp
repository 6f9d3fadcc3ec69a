#pragma once

// All that differs between OpenCV 4 and 5 in the sources. cmake/Dependencies.cmake has the libraries' names.
#include <opencv2/core/version.hpp>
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
