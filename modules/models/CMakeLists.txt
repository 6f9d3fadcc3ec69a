affmatch_module(models
  SOURCES assessment.cpp camera.cpp hypotheses.cpp model.cpp model_refinement.cpp poses.cpp robust_fit.cpp
  USES geometry
  PRIVATE opencv_core ${AFFMATCH_OPENCV_GEOMETRY})
