affmatch_module(features
  SOURCES dense_features.cpp describe.cpp descriptor_symmetries.cpp detect.cpp features.cpp likely_neighbours.cpp
          mser.cpp nearest_neighbours.cpp opencv_detectors.cpp opencv_types.cpp patch_kernels.cpp peaks.cpp
          prepared_image.cpp responses.cpp shape.cpp views.cpp
  USES imaging
  PUBLIC ${AFFMATCH_OPENCV_FEATURES}
  PRIVATE opencv_imgproc ${AFFMATCH_OPENCV_AKAZE} hwy::hwy)
