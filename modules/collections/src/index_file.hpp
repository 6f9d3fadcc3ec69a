#pragma once

#include "file_state.hpp"
#include "seed_features.hpp"
#include "sqlite.hpp"

namespace affmatch::detail {

struct Reference {
  std::int64_t id = 0;  ///< 0 until it is stored.
  std::string name;
  std::filesystem::path path;  ///< Absolute here; the file has it from its own folder.
  FileState file;
};

inline bool isGone(const Reference& reference) {
  std::error_code ignored;
  return !std::filesystem::exists(reference.path, ignored);
}

/// The tables of an index. Throws FileError.
class IndexFile {
 public:
  /// Unless `mayCreate` is set, the file must exist.
  IndexFile(const std::filesystem::path& path, bool mayCreate);

  Sqlite& sqlite() { return sqlite_; }

  std::vector<Reference> references();
  /// Without pixels.
  Features featuresOf(std::int64_t id);

  /// These replace a reference of the same path.
  void store(const Reference& reference, const Features& features);
  void move(const Reference& reference);
  void remove(std::int64_t id);

  /// Computes the global descriptors that are missing. It learns the vocabulary again, and so all of them, whenever
  /// the references have doubled.
  void describeAll();

  /// The ids of the references that look most like these descriptors, the likest first. Those that a killed run has
  /// left without a global descriptor are described on the spot.
  std::vector<std::int64_t> shortlist(const cv::Mat1b& descriptors, std::size_t count);

 private:
  std::vector<std::int64_t> ids(const std::string& sql);
  cv::Mat1b wordsFor(const std::vector<std::int64_t>& all, bool learn);
  std::string storedPath(const std::filesystem::path& path) const;

  Sqlite sqlite_;
  std::filesystem::path folder_;
  bool empty_ = false;  // it has no tables yet
};

}  // namespace affmatch::detail
