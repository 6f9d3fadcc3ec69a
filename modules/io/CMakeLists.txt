find_package(Iconv REQUIRED)
find_package(nlohmann_json 3.9 REQUIRED)

affmatch_module(io
  SOURCES feature_files.cpp folders.cpp results.cpp text.cpp text_files.cpp
  USES evaluation codecs
  PRIVATE Iconv::Iconv $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
