#include "affmatch/collections/collection.hpp"

#include <map>
#include <set>

#include "affmatch/io/files.hpp"
#include "base/parallel.hpp"
#include "collections/plan.hpp"
#include "collections/tasks.hpp"
#include "features/report_progress.hpp"

namespace affmatch {
namespace {

using detail::CollectionPlan;
using Pair = CollectionPlan::Pair;

constexpr double kExtractionShare = 0.1;    // of the work, for progress reports
constexpr std::size_t kPairsPerThread = 2;  // between two writes to the database

/// The images of the current two blocks, with their pixels.
class ImageCache {
 public:
  ImageCache(const std::filesystem::path& folder, CollectionPlan& plan, const CollectionOptions& options)
      : folder_(folder), plan_(plan), options_(options) {}

  /// Holds just the images of these pairs, except those that cannot be read.
  void holdFor(const std::vector<Pair>& pairs) {
    std::map<std::int64_t, Features> kept;
    std::set<std::int64_t> missing;
    for (const Pair& pair : pairs) {
      for (const std::int64_t id : {pair.first, pair.second}) {
        if (auto node = held_.extract(id)) kept.insert(std::move(node));
        if (kept.count(id) == 0 && unreadable_.count(id) == 0) missing.insert(id);
      }
    }
    held_ = std::move(kept);
    for (const std::int64_t id : missing) {
      const detail::ImageRecord record = plan_.image(id);
      try {
        held_[id] = detail::prepareImage(folder_, record, options_);
      } catch (const FileError& error) {
        unreadable_.insert(id);
        plan_.skipImage(error.what());
      }
    }
  }

  const Features* find(std::int64_t id) const { return held_.count(id) > 0 ? &held_.at(id) : nullptr; }

 private:
  const std::filesystem::path& folder_;
  CollectionPlan& plan_;
  const CollectionOptions& options_;
  std::map<std::int64_t, Features> held_;
  std::set<std::int64_t> unreadable_;
};

void extractImages(const std::filesystem::path& folder, CollectionPlan& plan, const CollectionOptions& options) {
  const std::vector<std::string> names = plan.pendingImages();
  for (std::size_t i = 0; i < names.size(); ++i) {
    detail::reportProgress(options.progress, "images",
                           kExtractionShare * static_cast<double>(i) / static_cast<double>(names.size()));
    std::optional<detail::ImageRecord> record;
    try {
      record = detail::extractImage(folder, names[i], options);
    } catch (const FileError& error) {
      plan.skipImage(error.what());
    }
    if (record) plan.addImage(*record);
  }
}

void matchPairs(const std::filesystem::path& folder, CollectionPlan& plan, const CollectionOptions& options) {
  const auto blockSize = static_cast<std::int64_t>(plan.blockSize());
  const std::vector<Pair> pairs = plan.pendingPairs(blockSize);
  const std::size_t batchSize = kPairsPerThread * std::max(1, cv::getNumThreads());
  ImageCache cache(folder, plan, options);
  for (auto first = pairs.begin(); first != pairs.end();) {
    const auto last = std::find_if(first, pairs.end(), [&](const Pair& pair) {
      return pair.first / blockSize != first->first / blockSize || pair.second / blockSize != first->second / blockSize;
    });
    cache.holdFor({first, last});
    while (first != last) {
      const double done = static_cast<double>(first - pairs.begin()) / static_cast<double>(pairs.size());
      detail::reportProgress(options.progress, "pairs", kExtractionShare + (1 - kExtractionShare) * done);
      const Pair* const batch = &*first;
      std::vector<std::optional<detail::PairRecord>> records(std::min<std::size_t>(batchSize, last - first));
      detail::parallelFor(records.size(), 1, [&](std::size_t i) {
        const Features* const a = cache.find(batch[i].first);
        const Features* const b = cache.find(batch[i].second);
        if (a != nullptr && b != nullptr) records[i] = detail::matchPair(*a, *b, options);
      });
      for (const auto& record : records) {
        if (record) plan.addPair(*first, *record);
        ++first;
      }
    }
  }
}

}  // namespace

CollectionSummary matchCollection(const std::filesystem::path& folder, const std::filesystem::path& database,
                                  const CollectionOptions& options) {
  CollectionPlan plan(folder, database, options);
  extractImages(folder, plan, options);
  matchPairs(folder, plan, options);
  detail::reportProgress(options.progress, "done", 1);
  return plan.summary();
}

}  // namespace affmatch
