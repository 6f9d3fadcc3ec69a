find_package(SQLite3 REQUIRED)
find_package(nlohmann_json 3.9 REQUIRED)

affmatch_module(collections BUNDLED
  SOURCES changed_files.cpp collection.cpp colmap_database.cpp extraction.cpp image_cache.cpp index.cpp index_file.cpp
          index_search.cpp journal.cpp link_graph.cpp loops.cpp match_task.cpp pair_search.cpp retrieval.cpp sqlite.cpp
          summary.cpp tasks.cpp tie_map.cpp track_building.cpp tracks.cpp vlad.cpp
  USES io
  PRIVATE SQLite::SQLite3 $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
