#include "console.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <iostream>

#include "affmatch/io/files.hpp"

namespace affmatch::cli {
namespace {

constexpr int kBarWidth = 30;
constexpr const char* kClearLine = "\r\x1b[K";

int realOutput = -1;  // standard output, once that has been silenced

}  // namespace

void beQuiet() {
  if (!isQuiet()) realOutput = dup(STDOUT_FILENO);
  static const int kNowhere = open("/dev/null", O_WRONLY);
  dup2(kNowhere, STDOUT_FILENO);
}

bool isQuiet() { return realOutput >= 0; }

void printProblem(const std::string& message) { std::cerr << "affmatch: " << printable(message) << '\n'; }

std::string outputPath(const std::string& name) { return name == "-" ? "" : name; }

void writeToStandardOutput(const std::string& bytes) {
  if (isQuiet()) dup2(realOutput, STDOUT_FILENO);
  if (!std::cout.write(bytes.data(), static_cast<std::streamsize>(bytes.size())).flush())
    throw std::runtime_error("standard output: cannot write");
  if (isQuiet()) beQuiet();
}

void writeOutput(const std::string& name, const std::string& bytes) {
  if (name != "-") return writeFile(name, bytes);
  writeToStandardOutput(bytes);
  if (!isQuiet()) dup2(STDERR_FILENO, STDOUT_FILENO);
}

std::string counted(std::size_t count, const std::string& one, const std::string& many) {
  return std::to_string(count) + " " + (count == 1 ? one : many);
}

ProgressBar::ProgressBar() : terminal_(isatty(STDERR_FILENO) != 0) {}

void ProgressBar::show(const std::string& label, double done) {
  const auto tenths = static_cast<int>(10 * done);
  if (isQuiet() || (!terminal_ && tenths <= tenths_)) return;
  tenths_ = tenths;
  const auto filled = static_cast<std::size_t>(kBarWidth * std::clamp(done, 0.0, 1.0));
  std::cerr << (terminal_ ? kClearLine : "") << '[' << std::string(filled, '#') << std::string(kBarWidth - filled, '.')
            << "] " << static_cast<int>(100 * done) << "% " << printable(label) << (terminal_ ? "" : "\n");
}

void ProgressBar::clear() const {
  if (terminal_) std::cerr << kClearLine;
}

}  // namespace affmatch::cli
