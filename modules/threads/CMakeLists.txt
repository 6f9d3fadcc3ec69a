find_package(TBB CONFIG REQUIRED)

affmatch_module(threads
  SOURCES parallel.cpp
  PRIVATE opencv_core TBB::tbb)
