affmatch_module(opencv
  SOURCES feature2d.cpp matches.cpp stitching.cpp
  PUBLIC affmatch::matching opencv_stitching)
