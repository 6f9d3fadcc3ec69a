#pragma once

#include <filesystem>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace affmatch {

/// Every failure to read or write a file. Its text is one line: "FILE: cause" or "FILE: line N: cause".
class FileError : public std::runtime_error {
 public:
  FileError(const std::filesystem::path& path, const std::string& cause);
};

/// Writes a file whole or not at all: an existing one is replaced only once the new one is complete.
void writeFile(const std::filesystem::path& path, std::string_view bytes);

/// For use before long work. Throws FileError if an output cannot be written, is one of the inputs, or is named twice.
/// Empty paths are ignored.
void checkOutputs(const std::vector<std::filesystem::path>& outputs, const std::vector<std::filesystem::path>& inputs);

}  // namespace affmatch
