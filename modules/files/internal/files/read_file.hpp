#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <string_view>

#include "affmatch/io/files.hpp"

namespace affmatch::detail {

/// A file's bytes; an empty file is an error. `checkStart` sees the first kilobytes, so that it can refuse a huge file
/// of the wrong kind at once. Throws std::runtime_error with the cause alone.
std::string readBytes(const std::filesystem::path& path, const std::function<void(std::string_view)>& checkStart);

/// As writeFile, for a writer that needs a path. It is given a new, empty file, which then takes the place of `path`.
void writeThrough(const std::filesystem::path& path, const std::function<void(const std::filesystem::path&)>& write);

/// Removes the temporary files of the writes that are under way. A signal handler may call it.
void removeUnfinishedFiles();

/// The machine's fault and not the file's, so a collection must stop rather than pass over it.
class OutOfMemory : public FileError {
 public:
  explicit OutOfMemory(const std::filesystem::path& path)
      : FileError(path, "there is not enough memory for it; try smaller images, or fewer --threads") {}
};

/// Also knows OpenCV's way of saying so.
bool isOutOfMemory(const std::exception& error);

/// Runs `work`, and gives whatever it throws the file's name. Parsers therefore state only the cause.
template <class Work>
auto namingFile(const std::filesystem::path& path, const Work& work) {
  try {
    return work();
  } catch (const FileError&) {
    throw;
  } catch (const std::exception& error) {
    if (isOutOfMemory(error)) throw OutOfMemory(path);
    throw FileError(path, error.what());
  }
}

/// Throws FileError if an output's extension is that of a well-known format, and none of `fitting`.
void checkOutputName(const std::filesystem::path& path, const std::string& content,
                     const std::vector<std::string>& fitting);

/// With control characters replaced, so that a file's name cannot break the line or drive the terminal.
std::string printable(std::string text);

/// The path's extension, in lower case.
std::string lowerCaseExtension(const std::filesystem::path& path);

/// ASCII only, so that the locale plays no part.
std::string lowerCase(std::string_view text);

}  // namespace affmatch::detail
