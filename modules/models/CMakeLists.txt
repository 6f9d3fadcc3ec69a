affmatch_module(models
  SOURCES camera.cpp configuration.cpp estimator.cpp false_alarms.cpp five_point.cpp focal_lengths.cpp hypotheses.cpp
          local_minima.cpp minimal_solvers.cpp model.cpp normalisation.cpp poses.cpp radial_distortion.cpp residual_kernel.cpp
          robust_fit.cpp triangulation.cpp two_view_geometry.cpp typical_cameras.cpp uncertainty.cpp
          vanishing_points.cpp
  USES geometry threads
  PRIVATE opencv_core ${AFFMATCH_OPENCV_GEOMETRY} hwy::hwy)
