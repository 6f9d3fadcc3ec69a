affmatch_module(collections
  SOURCES collection.cpp plan.cpp work.cpp
  PUBLIC affmatch::io)
