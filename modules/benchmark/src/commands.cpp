// Other people's programs as methods. The template is split into words before any file name enters it.
#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <csignal>
#include <fstream>
#include <map>
#include <set>
#include <thread>

#include "codecs/codecs.hpp"
#include "files/read_file.hpp"
#include "io/checked_features.hpp"
#include "io/text.hpp"
#include "predictions.hpp"

namespace affmatch::detail {
namespace {

namespace fs = std::filesystem;

using Words = std::vector<std::string>;

constexpr int kCannotRun = 127;  // the exit status that shells use for it

/// Blanks part the words, except between quotation marks.
Words wordsOf(const std::string& text) {
  Words words;
  char quote = 0;
  bool inWord = false;
  for (const char c : text) {
    const bool parts = quote == 0 && (c == ' ' || c == '\t' || c == '\n');
    if (!parts && !inWord) words.emplace_back();
    inWord = !parts;
    if (quote == 0 ? c == '"' || c == '\'' : c == quote) {
      quote = quote == 0 ? c : '\0';
    } else if (inWord) {
      words.back() += c;
    }
  }
  if (quote != 0) throw std::invalid_argument("a quotation mark is not closed in the command " + excerpt(text));
  return words;
}

std::string filled(const std::string& word, const std::map<std::string, fs::path>& files) {
  std::string result;
  for (std::size_t i = 0; i < word.size();) {
    const auto file = files.find(word[i] == '{' ? word.substr(i, word.find('}', i) + 1 - i) : "");
    result += file == files.end() ? word.substr(i, 1) : file->second.string();
    i += file == files.end() ? 1 : file->first.size();
  }
  return result;
}

class ScratchFolder {
 public:
  ScratchFolder() {
    std::string name = (fs::temp_directory_path() / "affmatch-XXXXXX").string();
    if (mkdtemp(name.data()) == nullptr) throw FileError(name, "cannot make this folder");
    path_ = name;
  }
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder() {
    std::error_code ignored;
    fs::remove_all(path_, ignored);
  }

  const fs::path& path() const { return path_; }

 private:
  fs::path path_;
};

/// A group for a command and its children, which ends with this process, whatever ends that. Its leader waits for the
/// end of a pipe that only this process writes to, and then kills the group.
class ProcessGroup {
 public:
  ProcessGroup() {
    if (pipe(pipe_.data()) != 0 || fcntl(pipe_[1], F_SETFD, FD_CLOEXEC) != 0 || (leader_ = fork()) < 0)
      throw std::runtime_error("cannot start a process: " + std::generic_category().message(errno));
    setpgid(leader_, leader_);
    close(pipe_[leader_ == 0 ? 1 : 0]);
    if (leader_ > 0) return;
    for (char ignored = 0; read(pipe_[0], &ignored, 1) < 0 && errno == EINTR;) continue;
    kill(0, SIGKILL);
  }
  ProcessGroup(const ProcessGroup&) = delete;
  ProcessGroup& operator=(const ProcessGroup&) = delete;
  ~ProcessGroup() {
    kill(leader_, SIGKILL);
    waitpid(leader_, nullptr, 0);
    close(pipe_[1]);
  }

  pid_t id() const { return leader_; }

 private:
  std::array<int, 2> pipe_{};
  pid_t leader_ = -1;
};

pid_t startProcess(Words words, const fs::path& log, const ProcessGroup& group) {
  std::vector<char*> arguments;
  for (std::string& word : words) arguments.push_back(word.data());
  arguments.push_back(nullptr);
  const pid_t child = fork();
  if (child < 0) throw std::runtime_error("cannot start " + words[0] + ": " + std::generic_category().message(errno));
  if (child > 0) return child;
  setpgid(0, group.id());
  const int output = open(log.c_str(), O_WRONLY | O_CREAT, S_IRUSR | S_IWUSR);
  dup2(open("/dev/null", O_RDONLY), STDIN_FILENO);
  dup2(output, STDOUT_FILENO);
  dup2(output, STDERR_FILENO);
  execvp(arguments[0], arguments.data());
  _exit(kCannotRun);
}

void runProcess(const Words& words, const fs::path& log, double timeoutSeconds) {
  const auto begun = std::chrono::steady_clock::now();
  const ProcessGroup group;
  const pid_t child = startProcess(words, log, group);
  int status = 0;
  while (waitpid(child, &status, WNOHANG) == 0) {
    if (timeoutSeconds > 0 &&
        std::chrono::steady_clock::now() - begun > std::chrono::duration<double>(timeoutSeconds)) {
      kill(-group.id(), SIGKILL);
      kill(child, SIGKILL);  // it may not have joined the group yet
      waitpid(child, &status, 0);
      throw MethodFailure("it did not end within " + formatNumber(timeoutSeconds) + " s");
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  if (WIFSIGNALED(status)) throw MethodFailure("it was ended by signal " + std::to_string(WTERMSIG(status)));
  if (WEXITSTATUS(status) == 0) return;
  std::ifstream lines(log);
  std::string last = WEXITSTATUS(status) == kCannotRun ? ": cannot run " + words[0] : "";
  for (std::string line; std::getline(lines, line);) {
    if (!line.empty()) last.assign(": ").append(line);
  }
  throw MethodFailure("it exited with status " + std::to_string(WEXITSTATUS(status)) + last);
}

/// The file {out}, with any extension. Pictures and logs may lie beside it.
fs::path outputIn(const fs::path& folder) {
  static const std::set<std::string> kBeside{".png",  ".jpg", ".jpeg", ".tif",  ".tiff", ".bmp", ".gif",
                                             ".webp", ".svg", ".pdf",  ".html", ".mp4",  ".log"};
  std::set<fs::path> files;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    if (entry.path().stem() == "out" && entry.is_regular_file() && kBeside.count(lowerCaseExtension(entry.path())) == 0)
      files.insert(entry.path());
  }
  if (files.empty()) throw MethodFailure("it wrote no file {out}");
  if (files.size() > 1)
    throw MethodFailure("it wrote both {out}" + files.begin()->extension().string() + " and {out}" +
                        files.rbegin()->extension().string() + "; give the other another name, such as {out}-more");
  return *files.begin();
}

struct Command {
  std::string name;
  Words words;
  double timeoutSeconds;

  Command(const std::string& definition, const Words& placeholders, double timeout) : timeoutSeconds(timeout) {
    const std::size_t sign = definition.find('=');
    if (sign == 0 || sign == std::string::npos || definition.find('{') < sign)
      throw std::invalid_argument("a command must be given as NAME=COMMAND, not " + excerpt(definition));
    name = definition.substr(0, sign);
    words = wordsOf(definition.substr(sign + 1));
    for (const std::string& placeholder : placeholders) {
      if (definition.find(placeholder) == std::string::npos)
        throw std::invalid_argument(cv::format("the command of %s lacks %s", name.c_str(), placeholder.c_str()));
    }
  }

  /// Runs it on the images, and gives `read` the file that it has written: {out}, with any extension.
  template <class Read>
  auto run(const std::map<std::string, MethodImage>& images, const Read& read) const {
    const ScratchFolder scratch;
    std::map<std::string, fs::path> files{{"{out}", scratch.path() / "out"}};
    for (const auto& [placeholder, image] : images) {
      const bool fitsPng = image.pixels.depth() == CV_8U || image.pixels.depth() == CV_16U;
      const std::string copy = "image" + std::to_string(files.size()) + (fitsPng ? ".png" : ".tif");
      files[placeholder] = image.file.empty() ? scratch.path() / copy : fs::absolute(image.file);
      if (image.file.empty()) writeRaster(files[placeholder], {image.pixels});
    }
    Words arguments;
    for (const std::string& word : words) arguments.push_back(filled(word, files));
    runProcess(arguments, scratch.path() / "log", timeoutSeconds);
    try {
      return read(outputIn(scratch.path()));
    } catch (const FileError& error) {
      throw MethodFailure(std::string(error.what()).substr(scratch.path().string().size() + 1));
    }
  }
};

}  // namespace

MatcherMethod matcherCommand(const std::string& definition, double timeoutSeconds) {
  const Command command(definition, {"{a}", "{b}", "{out}"}, timeoutSeconds);
  return {
      command.name, definition, [command](const MethodImage& a, const MethodImage& b, const TestPair& pair) {
        return command.run({{"{a}", a}, {"{b}", b}}, [&](const fs::path& file) { return readPrediction(file, pair); });
      }};
}

DetectorMethod detectorCommand(const std::string& definition, double timeoutSeconds) {
  const Command command(definition, {"{image}", "{out}"}, timeoutSeconds);
  return {command.name, definition, [command](const MethodImage& image) {
            return command.run({{"{image}", image}},
                               [&](const fs::path& file) { return readFeaturesOf(file, image.pixels.size()); });
          }};
}

}  // namespace affmatch::detail
