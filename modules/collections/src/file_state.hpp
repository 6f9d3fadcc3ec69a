#pragma once

#include <filesystem>

#include "base/hash.hpp"
#include "files/read_file.hpp"

namespace affmatch::detail {

/// An image's file as it was when its features were extracted.
struct FileState {
  std::string stamp;  ///< Its size and time. While they stay, the content is taken to.
  std::string hash;
};

inline std::string stampOf(const std::filesystem::path& file) {
  std::error_code ignored;
  return std::to_string(std::filesystem::file_size(file, ignored)) + " " +
         std::to_string(std::filesystem::last_write_time(file, ignored).time_since_epoch().count());
}

/// Empty for a file that cannot be read.
inline std::string hashOf(const std::filesystem::path& file) {
  try {
    return StableHash().add(readBytes(file, [](std::string_view /*start*/) {})).text();
  } catch (const std::runtime_error&) {
    return "";
  }
}

inline bool hasChanged(const std::filesystem::path& file, const FileState& known) {
  return known.stamp != stampOf(file) && known.hash != hashOf(file);
}

}  // namespace affmatch::detail
