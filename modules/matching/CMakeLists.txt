affmatch_module(matching
  SOURCES alignment.cpp alignment_kernels.cpp candidates.cpp competition.cpp constraint.cpp evidence.cpp guided_growth.cpp
          instances.cpp match.cpp match_field.cpp model_refinement.cpp models.cpp nearest_neighbours.cpp
          neighbourhoods.cpp options.cpp propagation.cpp verification.cpp
  PUBLIC affmatch::features
  PRIVATE opencv_calib3d opencv_imgproc hwy::hwy)
