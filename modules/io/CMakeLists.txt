find_package(JPEG REQUIRED)
find_package(PNG REQUIRED)
find_package(TIFF 4.5 REQUIRED)
find_package(SQLite3 REQUIRED)
find_package(nlohmann_json 3.9 REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(AFFMATCH_CODECS REQUIRED IMPORTED_TARGET GLOBAL libwebp libwebpdemux libexif)

affmatch_module(io
  SOURCES codec_bmp.cpp codec_jpeg.cpp codec_png.cpp codec_pnm.cpp codec_tiff.cpp codec_webp.cpp colmap_database.cpp
          exif.cpp feature_files.cpp files.cpp folders.cpp image.cpp results.cpp sqlite.cpp text.cpp text_files.cpp
  PUBLIC affmatch::evaluation
  PRIVATE opencv_imgproc JPEG::JPEG PNG::PNG TIFF::TIFF PkgConfig::AFFMATCH_CODECS SQLite::SQLite3
          $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
