#pragma once

#include <cstddef>
#include <string>

#include "files/read_file.hpp"

namespace affmatch::cli {

using detail::printable;

/// One line on standard error, after the program's name.
void printProblem(const std::string& message);

/// From now on, summaries and progress bars print nothing. Outputs that are named "-" still do.
void beQuiet();
bool isQuiet();

/// The file that an output's name stands for: none for "-", which is standard output.
std::string outputPath(const std::string& name);

/// Also after `beQuiet`.
void writeToStandardOutput(const std::string& bytes);

/// Writes the file, or standard output. After that, all that is printed goes to standard error.
void writeOutput(const std::string& name, const std::string& bytes);

/// "1 match", "2 matches".
std::string counted(std::size_t count, const std::string& one, const std::string& many);

/// On standard error: a bar on a terminal, and elsewhere a line at every tenth.
class ProgressBar {
 public:
  ProgressBar();
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar() { clear(); }

  void show(const std::string& label, double done);
  /// Makes way for other output.
  void clear() const;

 private:
  bool terminal_;
  int tenths_ = 0;
};

}  // namespace affmatch::cli
