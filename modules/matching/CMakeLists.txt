affmatch_module(matching
  SOURCES callers_keypoints.cpp densification.cpp estimate.cpp given_mismatch.cpp match.cpp pipeline.cpp
          result_assembly.cpp scene_points.cpp search.cpp small_motion.cpp stages.cpp transfer.cpp
  USES features models
  PRIVATE opencv_imgproc ${AFFMATCH_OPENCV_GEOMETRY})

# The paper's method gets no header of `imaging`, and so cannot read a pixel.
affmatch_part(matching propagation USES geometry_internal threads_internal)
target_include_directories(affmatch_matching_propagation PRIVATE ${PROJECT_SOURCE_DIR}/modules/features/internal)

affmatch_part(matching pair USES matching_internal)
affmatch_part(matching proposers USES pair propagation)
affmatch_part(matching verification USES pair propagation)
affmatch_part(matching hypotheses USES pair propagation)
affmatch_part(matching selection USES hypotheses)
target_compile_definitions(affmatch_matching_pair PRIVATE AFFMATCH_ABLATION=$<BOOL:${AFFMATCH_ABLATION}>)
