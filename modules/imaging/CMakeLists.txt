affmatch_module(imaging
  SOURCES alignment.cpp alignment_kernels.cpp grey_image.cpp patch_sampler.cpp pyramid.cpp row_kernels.cpp
  USES geometry
  PUBLIC opencv_core
  PRIVATE opencv_imgproc hwy::hwy)

# GCC would rebuild the sampler's plain loads into a slow imitation of a gather.
set_source_files_properties(src/patch_sampler.cpp PROPERTIES COMPILE_OPTIONS -fno-tree-vectorize)
