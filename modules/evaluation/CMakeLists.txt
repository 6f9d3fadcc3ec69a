affmatch_module(evaluation
  SOURCES accuracy.cpp assignment.cpp benchmark.cpp repeatability.cpp
  USES matching)
