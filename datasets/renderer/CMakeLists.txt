add_library(affmatch_scenes STATIC depth.cpp scenes.cpp street.cpp)
target_include_directories(affmatch_scenes PUBLIC .)
target_link_libraries(affmatch_scenes PUBLIC affmatch::features opencv_imgproc)
affmatch_warnings(affmatch_scenes)

add_executable(render_sample render_sample.cpp)
target_link_libraries(render_sample PRIVATE affmatch_scenes affmatch::io)
affmatch_warnings(render_sample)

add_executable(render_gallery render_gallery.cpp)
target_link_libraries(render_gallery PRIVATE affmatch_scenes affmatch::report)
affmatch_warnings(render_gallery)
