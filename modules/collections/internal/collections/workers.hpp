#pragma once

#include <memory>

#include "affmatch/collections/collection.hpp"

/// A collection's work is cut into tasks, which travel as bytes. They do not touch the database, so they can run on any
/// thread or machine that sees the images.
namespace affmatch::detail {

/// Returns the tasks' outcomes in their order. An empty one says that the task killed its worker.
using Executor = std::function<std::vector<std::string>(const std::vector<std::string>& tasks)>;

class ImageCache;

/// Runs tasks, from any number of threads. It keeps the latest images, since consecutive tasks share them.
class Worker {
 public:
  Worker();
  std::string run(const std::string& task) const;

 private:
  std::shared_ptr<ImageCache> images_;
};

/// matchCollection. The executor is given up to `batchSize` tasks at a time, and their outcomes are saved together.
CollectionSummary matchCollectionOn(const Executor& executor, std::size_t batchSize,
                                    const std::filesystem::path& folder, const std::filesystem::path& database,
                                    const CollectionOptions& options);

}  // namespace affmatch::detail
