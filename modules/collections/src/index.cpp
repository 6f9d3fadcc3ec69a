// Adding to an index. index_search.cpp has the queries.
#include "affmatch/collections/index.hpp"

#include <map>

#include "affmatch/matching/match.hpp"
#include "features/report_progress.hpp"
#include "index_file.hpp"
#include "io/folders.hpp"
#include "threads/parallel.hpp"

namespace affmatch {
namespace detail {
namespace {

constexpr std::size_t kReferencesPerTransaction = 16;

std::vector<Reference> referencesIn(const std::filesystem::path& images, IndexSummary& summary) {
  namespace fs = std::filesystem;
  std::error_code ignored;
  if (fs::is_regular_file(images, ignored)) {
    const fs::path name = images.filename();
    return {{0, name.string(), fs::canonical(fs::absolute(images).parent_path()) / name, {}}};
  }
  const ImageListing listing = listImages(images);
  for (const std::string& name : listing.passedOver)
    summary.notes.push_back(printable("skipped " + name + ": its format cannot be read"));
  if (listing.images.empty()) throw FileError(images, "it holds no images");
  const fs::path folder = fs::canonical(images);
  std::vector<Reference> references;
  references.reserve(listing.images.size());
  for (const std::string& name : listing.images) references.push_back({0, name, folder / name, {}});
  return references;
}

/// Follows the known references that have moved, and names or forgets those that are gone. Returns those of `listed`
/// that need features.
std::vector<Reference> reconcile(std::vector<Reference> listed, bool removeMissing, IndexFile& file,
                                 IndexSummary& summary) {
  std::map<std::filesystem::path, Reference> known;
  std::multimap<std::string, Reference> gone;  // by hash
  for (const Reference& reference : file.references()) {
    known[reference.path] = reference;
    if (isGone(reference)) gone.emplace(reference.file.hash, reference);
  }
  std::vector<Reference> pending;
  for (Reference& reference : listed) {
    const auto old = known.find(reference.path);
    reference.file.stamp = stampOf(reference.path);
    if (old != known.end() && !hasChanged(reference.path, old->second.file)) {
      if (old->second.file.stamp == reference.file.stamp) continue;
      old->second.file.stamp = reference.file.stamp;
      file.move(old->second);
      continue;
    }
    if (old != known.end()) summary.notes.push_back(printable(old->second.name + " has changed, and is read again"));
    const auto moved = gone.empty() || old != known.end() ? gone.end() : gone.find(hashOf(reference.path));
    if (moved == gone.end()) {
      pending.push_back(reference);
      continue;
    }
    summary.notes.push_back(printable(moved->second.name + " has moved to " + reference.path.string()));
    reference.id = moved->second.id;
    file.move(reference);
    gone.erase(moved);
  }
  for (const auto& [hash, reference] : gone) {
    if (removeMissing) file.remove(reference.id);
    summary.notes.push_back(
        printable(reference.name + " is no longer at " + reference.path.string() +
                  (removeMissing ? ", and is forgotten" : "; the remove-missing option forgets it")));
  }
  return pending;
}

/// The images are read side by side, and stored together or not at all.
void storeBatch(std::vector<Reference> batch, const ReadImageOptions& reading, IndexFile& file, IndexSummary& summary) {
  std::vector<Features> features(batch.size());
  std::vector<std::string> problems(batch.size());
  parallelJobs(batch.size(), [&](std::size_t i) {
    try {
      batch[i].file.hash = hashOf(batch[i].path);
      const cv::Mat image = readImage(batch[i].path, reading);
      features[i] =
          namingFile(batch[i].path, [&] { return detectFeatures(image, detectionOptions({}, image.size())); });
      features[i].pixels.reset();
    } catch (const OutOfMemory&) {
      throw;
    } catch (const FileError& error) {
      problems[i] = error.what();
    }
  });
  file.sqlite().transaction([&] {
    for (std::size_t i = 0; i < batch.size(); ++i) {
      problems[i].empty() ? file.store(batch[i], features[i]) : summary.notes.push_back("skipped " + problems[i]);
      summary.added += problems[i].empty() ? 1 : 0;
    }
  });
}

}  // namespace
}  // namespace detail

Index::Index(std::filesystem::path file) : file_(std::move(file)) {}

IndexSummary Index::add(const std::filesystem::path& images, const IndexOptions& options) const {
  IndexSummary summary;
  std::vector<detail::Reference> pending = detail::referencesIn(images, summary);
  detail::IndexFile file(file_, true);
  file.sqlite().transaction(
      [&] { pending = detail::reconcile(std::move(pending), options.removeMissing, file, summary); });
  for (auto first = pending.begin(); first != pending.end();) {
    detail::reportProgress(options.progress, "images",
                           static_cast<double>(first - pending.begin()) / static_cast<double>(pending.size()));
    const auto last = first + std::min<std::ptrdiff_t>(detail::kReferencesPerTransaction, pending.end() - first);
    detail::storeBatch({first, last}, options.reading, file, summary);
    first = last;
  }
  file.describeAll();
  summary.total = file.references().size();
  if (summary.total == 0) throw FileError(images, "no image could be read: " + summary.notes.back());
  detail::reportProgress(options.progress, "done", 1);
  return summary;
}

std::vector<std::string> Index::names() const {
  std::vector<std::string> all;
  if (std::error_code ignored; !std::filesystem::exists(file_, ignored)) return all;
  for (const detail::Reference& reference : detail::IndexFile(file_, false).references()) all.push_back(reference.name);
  return all;
}

}  // namespace affmatch
