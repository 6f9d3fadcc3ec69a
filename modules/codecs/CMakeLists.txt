find_package(JPEG REQUIRED)
find_package(PNG REQUIRED)
find_package(TIFF 4.5 REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(AFFMATCH_CODECS REQUIRED IMPORTED_TARGET GLOBAL libwebp libwebpdemux libexif)

affmatch_module(codecs
  SOURCES bmp.cpp exif.cpp image.cpp jpeg.cpp png.cpp pnm.cpp tiff.cpp webp.cpp
  USES files
  PUBLIC opencv_core
  PRIVATE opencv_imgproc JPEG::JPEG PNG::PNG TIFF::TIFF PkgConfig::AFFMATCH_CODECS)
