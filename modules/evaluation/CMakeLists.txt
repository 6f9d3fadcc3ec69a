affmatch_module(evaluation
  SOURCES accuracy.cpp assignment.cpp benchmark.cpp repeatability.cpp
  PUBLIC affmatch::matching)
