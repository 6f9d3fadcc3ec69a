affmatch_module(files
  SOURCES files.cpp)
