affmatch_module(evaluation
  SOURCES accuracy.cpp assignment.cpp redundancy.cpp repeatability.cpp
  USES matching)
