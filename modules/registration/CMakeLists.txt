affmatch_module(registration
  SOURCES affine_lattice.cpp block_search.cpp dense_field.cpp depth_edges.cpp gaps.cpp grey_pair.cpp interpolation.cpp
          mapping.cpp parallax_frame.cpp parallax_map.cpp path_costs.cpp refinement.cpp registration.cpp rigid_field.cpp
          small_gaps.cpp rigid_motion.cpp visibility.cpp warp.cpp
  USES matching
  PRIVATE opencv_imgproc ${AFFMATCH_OPENCV_GEOMETRY})
