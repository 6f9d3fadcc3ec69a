affmatch_module(matching
  SOURCES candidates.cpp claim_map.cpp competition.cpp constraint.cpp fit_model.cpp guided_growth.cpp impose_model.cpp
          instances.cpp match.cpp neighbourhoods.cpp options.cpp pair_state.cpp patch_verifier.cpp propagation.cpp
          region_selection.cpp regions.cpp result_assembly.cpp search.cpp search_views.cpp
  USES features models
  PRIVATE opencv_imgproc)
