#pragma once

#include <utility>
#include <vector>

#include "affmatch/collections/collection.hpp"
#include "collections/colmap_database.hpp"

namespace affmatch::detail {

/// What a collection's database still lacks, and the way in for the results. Images are known by their database ids.
class CollectionPlan {
 public:
  using Pair = std::pair<std::int64_t, std::int64_t>;

  /// Checks the folder, the pair list and the options before it touches the database.
  CollectionPlan(const std::filesystem::path& folder, const std::filesystem::path& database,
                 const CollectionOptions& options);

  /// Those that some pair needs and the database lacks, by name.
  std::vector<std::string> pendingImages();
  void addImage(const ImageRecord& record);
  void skipImage(const std::string& message);

  /// Call once the images are in. Consecutive pairs draw on two blocks of `blockSize` images, so few are held at once.
  std::vector<Pair> pendingPairs(std::size_t blockSize);
  /// How many images make a block, so that two blocks fit in about a gigabyte.
  std::size_t blockSize();
  ImageRecord image(std::int64_t id) { return database_->image(id); }
  void addPair(const Pair& pair, const PairRecord& record);

  const CollectionSummary& summary() const { return summary_; }

 private:
  CollectionOptions options_;
  std::vector<std::string> names_;
  std::vector<std::pair<int, int>> listed_;  // empty without a pair list
  std::optional<ColmapDatabase> database_;
  CollectionSummary summary_;
};

}  // namespace affmatch::detail
