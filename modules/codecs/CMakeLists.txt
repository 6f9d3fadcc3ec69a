find_package(JPEG REQUIRED)
find_package(PNG REQUIRED)
find_package(TIFF 4.5 REQUIRED)
find_package(pugixml REQUIRED)
find_package(nlohmann_json 3.9 REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(AFFMATCH_CODECS REQUIRED IMPORTED_TARGET GLOBAL libwebp libwebpdemux libexif)

find_path(AFFMATCH_GDAL_HEADERS gdal_alg.h PATH_SUFFIXES gdal)
set(gdal_sources gdal_absent.cpp)
if(AFFMATCH_GDAL_HEADERS)
  set(gdal_sources gdal_bands.cpp gdal_places.cpp)
endif()

affmatch_module(codecs
  SOURCES bmp.cpp exif.cpp gif.cpp heif.cpp image.cpp jpeg.cpp jpeg2000.cpp ome_xml.cpp png.cpp pnm.cpp raster.cpp
          stack_layout.cpp stack_planes.cpp tiff.cpp tiff_file.cpp tiff_stack.cpp tiff_tags.cpp webp.cpp ${gdal_sources}
  USES files
  PUBLIC opencv_core
  PRIVATE opencv_imgproc JPEG::JPEG PNG::PNG TIFF::TIFF PkgConfig::AFFMATCH_CODECS pugixml::pugixml
          $<BUILD_INTERFACE:nlohmann_json::nlohmann_json> ${CMAKE_DL_LIBS})

# These formats are built in where their headers are found. Their libraries are not linked, but loaded on first use.
file(GLOB openjpeg_folders /usr/include/openjpeg-* /usr/local/include/openjpeg-*)
foreach(prefix ${CMAKE_PREFIX_PATH})
  file(GLOB more ${prefix}/include/openjpeg-*)
  list(PREPEND openjpeg_folders ${more})
endforeach()
find_path(AFFMATCH_GIF_HEADERS gif_lib.h)
find_path(AFFMATCH_HEIF_HEADERS libheif/heif.h)
find_path(AFFMATCH_JPEG2000_HEADERS openjpeg.h HINTS ${openjpeg_folders})
foreach(format GDAL GIF HEIF JPEG2000)
  if(AFFMATCH_${format}_HEADERS)
    target_compile_definitions(affmatch_codecs PRIVATE AFFMATCH_WITH_${format})
    target_include_directories(affmatch_codecs SYSTEM PRIVATE ${AFFMATCH_${format}_HEADERS})
  endif()
endforeach()
