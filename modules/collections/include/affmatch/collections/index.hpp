#pragma once

#include <filesystem>
#include <opencv2/core/mat.hpp>
#include <string>
#include <vector>

#include "affmatch/io/image.hpp"
#include "affmatch/matching/result.hpp"

namespace affmatch {

struct IndexOptions {
  /// Forgets the references whose files are gone. Otherwise they are only named.
  bool removeMissing = false;
  ReadImageOptions reading = {};
  ProgressCallback progress = {};
};

struct IndexSummary {
  std::size_t added = 0;
  std::size_t total = 0;
  /// A sentence for each file that was left out, or has changed, moved or gone.
  std::vector<std::string> notes = {};
};

struct FindOptions {
  int top = 5;  ///< At most so many results.
  Model model = Model::Homography;
  ReadImageOptions reading = {};
  ProgressCallback progress = {};
};

struct FoundImage {
  std::string name;  ///< Its path from the folder that was added.
  std::filesystem::path path;
  cv::Size size;
  MatchResult result;  ///< From the query, as A, to this image.
};

struct FindResult {
  std::vector<FoundImage> images;  ///< The best first. Empty if the query shows none of the references.
  /// A sentence for each likely reference that could not be verified, because its file has moved or changed.
  std::vector<std::string> stale;
};

/// The JSON of docs/formats.md.
std::string toJson(const FindResult& result);

/// Reference images, among which to find the one that a photograph shows. The file keeps their features and their
/// paths from itself; the images must stay, since every result is verified on their pixels.
/// All calls throw FileError for a file that is no index. Any number of threads and processes may use one.
class Index {
 public:
  /// The file is made by the first `add`.
  explicit Index(std::filesystem::path file);

  /// Adds the images in and below a folder, or one image. It skips those that it has, reads changed ones again and
  /// follows moved ones. A call that is killed keeps what it has done, and the next goes on.
  IndexSummary add(const std::filesystem::path& images, const IndexOptions& options = {}) const;

  /// Shortlists references by retrieval, and verifies the best by matching. The query is as for detectFeatures.
  FindResult find(const cv::Mat& query, const FindOptions& options = {}) const;

  /// In the order in which they were added.
  std::vector<std::string> names() const;

 private:
  std::filesystem::path file_;
};

}  // namespace affmatch
