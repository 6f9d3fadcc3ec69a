affmatch_module(models
  SOURCES model.cpp model_refinement.cpp robust_fit.cpp
  USES geometry
  PRIVATE opencv_core ${AFFMATCH_OPENCV_GEOMETRY})
