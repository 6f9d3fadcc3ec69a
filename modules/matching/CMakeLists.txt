affmatch_module(matching
  SOURCES candidates.cpp claim_map.cpp competition.cpp constraint.cpp descriptor_verifier.cpp fit_model.cpp
          fixed_content.cpp grey_verifier.cpp guided_growth.cpp impose_model.cpp instances.cpp lock_on.cpp match.cpp
          mirror.cpp neighbourhoods.cpp options.cpp pair_order.cpp pair_state.cpp plain_plane.cpp propagation.cpp
          region_selection.cpp regions.cpp result_assembly.cpp search.cpp search_guesses.cpp search_structure.cpp
          search_views.cpp structure_verifier.cpp verifier.cpp warnings.cpp worth.cpp
  USES features models
  PRIVATE opencv_imgproc)
