# Finds Eigen, OpenCV and iconv, for our build and for the installed package. All that differs between their versions is
# here, and in modules/base/internal/base/opencv_versions.hpp.
# The first two take a request for one major version as a refusal of the next, so the least is checked by hand.

macro(affmatch_find_eigen)
  find_package(Eigen3 REQUIRED NO_MODULE)
  if(Eigen3_VERSION VERSION_LESS 3.3)
    message(FATAL_ERROR "affmatch needs Eigen 3.3 or later, not ${Eigen3_VERSION}")
  endif()
endmacro()

# Sets AFFMATCH_OPENCV_FEATURES, AFFMATCH_OPENCV_AKAZE and AFFMATCH_OPENCV_GEOMETRY to the targets that hold these.
macro(affmatch_find_opencv)
  find_package(OpenCV REQUIRED)
  if(OpenCV_VERSION VERSION_LESS 4.5.3)  # from then on, findEssentialMat takes a number of iterations
    message(FATAL_ERROR "affmatch needs OpenCV 4.5.3 or later, not ${OpenCV_VERSION}")
  elseif(OpenCV_VERSION VERSION_LESS 5)
    set(AFFMATCH_OPENCV_FEATURES opencv_features2d)
    set(AFFMATCH_OPENCV_GEOMETRY opencv_calib3d)
  else()
    set(AFFMATCH_OPENCV_FEATURES opencv_features)
    set(AFFMATCH_OPENCV_GEOMETRY opencv_geometry)
    if(TARGET opencv_xfeatures2d)
      set(AFFMATCH_OPENCV_AKAZE opencv_xfeatures2d)
    endif()
  endif()
endmacro()

# Where GNU's libiconv lies beside the other libraries, its header hides that of the C library.
macro(affmatch_find_iconv)
  find_library(AFFMATCH_LIBICONV iconv)
  if(AFFMATCH_LIBICONV)
    set(Iconv_IS_BUILT_IN OFF)
  endif()
  find_package(Iconv REQUIRED)
endmacro()
