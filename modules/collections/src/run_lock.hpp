#pragma once

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>

#include "affmatch/io/files.hpp"

namespace affmatch::detail {

/// While it lives, another run on the same database is refused. The lock is on a file beside the database, since one on
/// the database itself would stand in SQLite's way on some file systems. The system releases it if the process dies.
class RunLock {
 public:
  explicit RunLock(const std::filesystem::path& database)
      : path_(std::filesystem::weakly_canonical(database).string() + ".lock"),
        file_(open(path_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, DEFFILEMODE)) {
    if (file_ < 0) throw FileError(path_, "cannot write: " + std::generic_category().message(errno));
    struct stat state {};
    // A file without links was that of a run which has ended meanwhile.
    const bool taken = flock(file_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    if (!taken && (fstat(file_, &state) != 0 || state.st_nlink > 0)) return;
    close(file_);
    throw FileError(database, "another run is working on it; try again when that has ended");
  }
  RunLock(const RunLock&) = delete;
  RunLock& operator=(const RunLock&) = delete;
  ~RunLock() {
    unlink(path_.c_str());
    close(file_);
  }

 private:
  std::filesystem::path path_;
  int file_;
};

}  // namespace affmatch::detail
