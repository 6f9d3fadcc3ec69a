affmatch_module(models
  SOURCES assessment.cpp camera.cpp configuration.cpp hypotheses.cpp lens.cpp model.cpp model_refinement.cpp poses.cpp
          robust_fit.cpp usual_cameras.cpp valleys.cpp
  USES geometry
  PRIVATE opencv_core ${AFFMATCH_OPENCV_GEOMETRY})
