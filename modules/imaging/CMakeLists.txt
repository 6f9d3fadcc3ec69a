affmatch_module(imaging
  SOURCES alignment.cpp alignment_kernels.cpp block_matching.cpp buffer_pool.cpp correlation_kernel.cpp
          global_search.cpp grey_image.cpp line_segments.cpp no_data.cpp patch_sampler.cpp point_search.cpp pyramid.cpp
          row_kernels.cpp structure_field.cpp
  USES geometry threads
  PUBLIC opencv_core
  PRIVATE opencv_imgproc ${AFFMATCH_OPENCV_GEOMETRY} hwy::hwy)

# GCC would rebuild the sampler's plain loads into a slow imitation of a gather.
set_source_files_properties(src/patch_sampler.cpp PROPERTIES COMPILE_OPTIONS -fno-tree-vectorize)
