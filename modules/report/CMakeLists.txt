find_package(nlohmann_json 3.9 REQUIRED)

# The pages' sources are kept as HTML, CSS and JavaScript, and compiled in as string literals.
foreach(asset page.css page.js match_page.html match_page.js two_views.js registration_page.html
              registration_page.js collection_page.js)
  file(READ src/${asset} text)
  file(CONFIGURE OUTPUT ${asset}.inc CONTENT "R\"asset(@text@)asset\"\n" @ONLY)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS src/${asset})
endforeach()

affmatch_module(report BUNDLED
  SOURCES collection_page.cpp drawing.cpp html.cpp match_page.cpp overlap_drawing.cpp picture.cpp point_cloud.cpp
          registration_page.cpp trails.cpp
  USES io
  PRIVATE opencv_imgproc $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
target_include_directories(affmatch_report PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
