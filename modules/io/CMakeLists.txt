affmatch_find_iconv()
find_package(nlohmann_json 3.9 REQUIRED)

affmatch_module(io
  SOURCES camera_files.cpp checked_features.cpp feature_files.cpp folders.cpp keyed_values.cpp results.cpp text.cpp
          text_files.cpp
  USES evaluation registration codecs
  PRIVATE Iconv::Iconv $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
