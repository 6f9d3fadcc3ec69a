affmatch_module(tracking
  SOURCES new_tracks.cpp track.cpp tracker.cpp
  USES matching)
