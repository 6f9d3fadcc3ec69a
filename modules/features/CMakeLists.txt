affmatch_module(features
  SOURCES describe.cpp detect.cpp features.cpp grey_image.cpp opencv_detectors.cpp opencv_types.cpp patch_kernels.cpp
          patch_sampler.cpp peaks.cpp prepared_image.cpp pyramid.cpp responses.cpp row_kernels.cpp shape.cpp views.cpp
  PUBLIC affmatch::geometry opencv_core opencv_features2d
  PRIVATE opencv_imgproc hwy::hwy)

# GCC would rebuild the sampler's plain loads into a slow imitation of a gather.
set_source_files_properties(src/patch_sampler.cpp PROPERTIES COMPILE_OPTIONS -fno-tree-vectorize)
