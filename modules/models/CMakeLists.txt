affmatch_module(models
  SOURCES assessment.cpp camera.cpp configuration.cpp hypotheses.cpp least_squares.cpp vanishing_points.cpp radial_distortion.cpp model.cpp model_refinement.cpp poses.cpp
          robust_fit.cpp typical_cameras.cpp local_minima.cpp
  USES geometry
  PRIVATE opencv_core ${AFFMATCH_OPENCV_GEOMETRY})
