affmatch_find_iconv()
find_package(nlohmann_json 3.9 REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(AFFMATCH_IO REQUIRED IMPORTED_TARGET GLOBAL yaml-cpp zlib)

affmatch_module(io BUNDLED
  SOURCES calibration.cpp camera_files.cpp checked_features.cpp feature_files.cpp folders.cpp keyed_values.cpp
          match_files.cpp named_tables.cpp numpy_files.cpp results.cpp text.cpp text_files.cpp
  USES evaluation registration tracking codecs
  PRIVATE Iconv::Iconv PkgConfig::AFFMATCH_IO $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
