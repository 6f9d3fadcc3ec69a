#include "affmatch/io/files.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cerrno>
#include <cstdio>
#include <memory>

#include "files/read_file.hpp"

namespace affmatch {
namespace {

namespace fs = std::filesystem;

using File = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

constexpr std::size_t kFirstReadBytes = 4096;

std::string lastError() { return std::generic_category().message(errno); }

/// Devices and pipes are written in place; they cannot be replaced.
bool isStream(const fs::path& path) {
  std::error_code ignored;
  return fs::is_other(fs::status(path, ignored));
}

fs::path resolved(const fs::path& path) {
  std::error_code error;
  const fs::path target = fs::weakly_canonical(fs::absolute(path, error), error);
  return error ? path : target;
}

/// The paths of the temporary files. A signal handler can take no lock, so their number is fixed.
std::array<std::atomic<const char*>, 16> unfinishedFiles{};

void replaceUnfinished(const char* from, const char* to) {
  for (std::atomic<const char*>& slot : unfinishedFiles) {
    if (const char* expected = from; slot.compare_exchange_strong(expected, to)) return;
  }
}

/// A new file beside its target. It is removed unless it is moved into place.
class TemporaryFile {
 public:
  explicit TemporaryFile(const fs::path& target) : target_(target) {
    static std::atomic<unsigned> serial{0};
    do {
      path_ =
          target.parent_path() / (".affmatch-" + std::to_string(getpid()) + "-" + std::to_string(serial++) + ".part");
      file_.reset(std::fopen(path_.c_str(), "wbx"));
    } while (!file_ && errno == EEXIST);
    if (!file_) throw std::runtime_error("cannot write: " + lastError());
    replaceUnfinished(nullptr, path_.c_str());
    struct stat old {};
    if (stat(target.c_str(), &old) == 0) fchmod(fileno(file_.get()), old.st_mode & ACCESSPERMS);
  }
  TemporaryFile(const TemporaryFile&) = delete;
  TemporaryFile& operator=(const TemporaryFile&) = delete;
  ~TemporaryFile() {
    unlink(path_.c_str());
    replaceUnfinished(path_.c_str(), nullptr);
  }

  std::FILE* file() { return file_.get(); }
  const fs::path& path() const { return path_; }

  void moveIntoPlace() {
    if (fsync(fileno(file_.get())) != 0 || std::fclose(file_.release()) != 0 ||
        std::rename(path_.c_str(), target_.c_str()) != 0) {
      throw std::runtime_error("cannot write: " + lastError());
    }
  }

 private:
  fs::path target_;
  fs::path path_;
  File file_{nullptr, std::fclose};
};

void put(std::FILE* file, std::string_view bytes) {
  if (file == nullptr || std::fwrite(bytes.data(), 1, bytes.size(), file) != bytes.size() || std::fflush(file) != 0) {
    throw std::runtime_error("cannot write: " + lastError());
  }
}

}  // namespace

FileError::FileError(const fs::path& path, const std::string& cause)
    : std::runtime_error(detail::printable(path.string() + ": " + cause)) {}

void writeFile(const fs::path& path, std::string_view bytes) {
  detail::namingFile(path, [&] {
    if (isStream(path)) return put(File(std::fopen(path.c_str(), "ab"), std::fclose).get(), bytes);
    TemporaryFile temporary(resolved(path));
    put(temporary.file(), bytes);
    temporary.moveIntoPlace();
  });
}

void checkOutputs(const std::vector<fs::path>& outputs, const std::vector<fs::path>& inputs) {
  std::vector<fs::path> earlier;
  for (const fs::path& output : outputs) {
    if (output.empty() || isStream(output)) continue;
    std::error_code ignored;
    for (const fs::path& input : inputs) {
      if (fs::equivalent(output, input, ignored)) throw FileError(output, "is an input, and would be overwritten");
    }
    const fs::path target = resolved(output);
    if (std::count(earlier.begin(), earlier.end(), target) > 0) throw FileError(output, "is named for two outputs");
    earlier.push_back(target);
    if (fs::is_directory(target, ignored)) throw FileError(output, "cannot write: it is a folder");
    if (access(target.c_str(), W_OK) != 0 && errno != ENOENT) throw FileError(output, "cannot write: " + lastError());
    detail::namingFile(output, [&] { const TemporaryFile trial(target); });
  }
}

namespace detail {

std::string readBytes(const fs::path& path, const std::function<void(std::string_view)>& checkStart) {
  const File file(std::fopen(path.c_str(), "rb"), std::fclose);
  if (!file) throw std::runtime_error("cannot read: " + lastError());
  std::string bytes;
  const auto readMore = [&](std::size_t count) {
    const std::size_t known = bytes.size();
    bytes.resize(known + count);
    bytes.resize(known + std::fread(bytes.data() + known, 1, count, file.get()));
    if (std::ferror(file.get()) != 0) throw std::runtime_error("cannot read: " + lastError());
  };
  readMore(kFirstReadBytes);
  if (bytes.empty()) throw std::runtime_error("the file is empty");
  checkStart(bytes);
  std::error_code unknownSize;
  const std::uintmax_t size = fs::file_size(path, unknownSize);
  while (std::feof(file.get()) == 0)
    readMore(unknownSize || size < bytes.size() ? bytes.size() : size - bytes.size() + 1);
  return bytes;
}

void writeThrough(const fs::path& path, const std::function<void(const fs::path&)>& write) {
  if (isStream(path)) throw FileError(path, "this format cannot be written to a pipe or a device");
  const auto temporary = namingFile(path, [&] { return std::make_unique<TemporaryFile>(resolved(path)); });
  write(temporary->path());
  namingFile(path, [&] { temporary->moveIntoPlace(); });
}

void removeUnfinishedFiles() {
  for (const std::atomic<const char*>& slot : unfinishedFiles) {
    if (const char* const path = slot.load()) unlink(path);
  }
}

void checkOutputName(const fs::path& path, const std::string& content, const std::vector<std::string>& fitting) {
  // Of arrays, records, documents, rasters, films and scenes.
  constexpr std::string_view kKnown =
      " .npz .npy .h5 .hdf5 .hdf .nc .mat .pkl .pickle .pt .pth .safetensors .onnx .parquet .feather .arrow .rds"
      " .xml .yml .yaml .json .jsonl .geojson .toml .ini .msgpack .cbor .pb .db .sqlite .sqlite3 .shp .kml .gpkg"
      " .csv .tsv .xls .xlsx .ods .html .htm .md .tex .pdf .docx .svg .eps"
      " .png .jpg .jpeg .tif .tiff .bmp .gif .webp .pgm .ppm .pnm .pfm .exr .jp2 .heic .avif .fits .dcm .nii .flo"
      " .mp4 .avi .mov .mkv .webm .ply .pcd .las .laz .xyz .obj .stl .off .glb .gltf .nvm .g2o"
      " .gz .bz2 .xz .zst .zip .tar .7z ";
  const std::string extension = lowerCaseExtension(path);
  if (kKnown.find(" " + extension + " ") != std::string_view::npos &&
      std::count(fitting.begin(), fitting.end(), extension) == 0)
    throw FileError(path, "this output is " + content + ", not " + extension + "; name it " + fitting.at(0));
}

std::string printable(std::string text) {
  while (!text.empty() && text.back() == '\n') text.pop_back();
  std::replace_if(
      text.begin(), text.end(), [](unsigned char c) { return c < ' ' || c == '\x7f'; }, '?');
  return text;
}

bool isOutOfMemory(const std::exception& error) {
  return dynamic_cast<const std::bad_alloc*>(&error) != nullptr ||
         std::string_view(error.what()).find("Insufficient memory") != std::string_view::npos;
}

std::string lowerCase(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return lower;
}

std::string lowerCaseExtension(const fs::path& path) { return lowerCase(path.extension().string()); }

}  // namespace detail
}  // namespace affmatch
