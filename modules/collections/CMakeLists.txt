find_package(SQLite3 REQUIRED)

affmatch_module(collections
  SOURCES collection.cpp colmap_database.cpp plan.cpp sqlite.cpp tasks.cpp
  USES io
  PRIVATE SQLite::SQLite3)
