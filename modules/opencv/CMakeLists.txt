affmatch_module(opencv
  SOURCES feature2d.cpp matches.cpp stitching.cpp
  USES matching
  PUBLIC opencv_stitching)
