#include "changed_files.hpp"

#include "codecs/codecs.hpp"
#include "file_state.hpp"
#include "files/read_file.hpp"

namespace affmatch::detail {
namespace {

namespace fs = std::filesystem;

/// All that can be said of an image that was stored without the state of its file.
bool hasOtherSize(const fs::path& file, const ImageFacts& facts, const ReadImageOptions& reading) {
  try {
    return readStoredImage(file, reading).bands.size() != cv::Size(facts.width, facts.height);
  } catch (const FileError&) {
    return true;
  }
}

struct Change {
  ImageId id;
  std::string name;
  bool missing;
  std::string newName = {};  ///< Of a missing image whose content has turned up under another.
};

std::vector<Change> findChanges(const std::vector<std::string>& names, CollectionState& state) {
  const std::map<std::string, ImageId> ids = state.colmap.imageIds();
  const std::map<ImageId, FileState> files = state.journal.files();
  const std::map<ImageId, ImageFacts> facts = state.journal.images();
  std::vector<Change> changes;
  std::multimap<std::string, std::size_t> missing;  // by hash
  for (const auto& [name, id] : ids) {
    const fs::path file = state.folder / name;
    const auto known = files.find(id);
    if (std::error_code ignored; !fs::exists(file, ignored)) {
      if (known != files.end()) missing.emplace(known->second.hash, changes.size());
      changes.push_back({id, name, true});
    } else if (known == files.end()) {
      if (facts.count(id) > 0 && hasOtherSize(file, facts.at(id), state.options.reading))
        changes.push_back({id, name, false});
    } else if (hasChanged(file, known->second)) {
      changes.push_back({id, name, false});
    }
  }
  for (const std::string& name : names) {
    const auto found =
        missing.empty() || ids.count(name) > 0 ? missing.end() : missing.find(hashOf(state.folder / name));
    if (found == missing.end()) continue;
    changes[found->second].newName = name;
    missing.erase(found);
  }
  return changes;
}

}  // namespace

std::vector<std::string> reconcileWithFiles(std::vector<std::string> names, CollectionState& state) {
  const std::vector<Change> changes = findChanges(names, state);
  const std::size_t stored = state.colmap.imageIds().size();
  const std::size_t lost =
      std::count_if(changes.begin(), changes.end(), [](const Change& one) { return one.newName.empty(); });
  if (state.options.update && !state.options.confirmRemoval && 2 * lost > stored)
    throw FileError(state.sqlite.path(), std::to_string(lost) + " of its " + std::to_string(stored) +
                                             " images are not in " + state.folder.string() +
                                             " as they were stored, so nothing is changed. If the folder is right, "
                                             "--confirm-removal deletes them with their matches");
  for (const auto& [id, name, missing, newName] : changes) {
    const std::string what = printable(name + " has been " +
                                       (!missing          ? "replaced"
                                        : newName.empty() ? "removed"
                                                          : "renamed to " + newName));
    if (state.options.update) {
      newName.empty() ? state.colmap.removeImage(id) : state.colmap.renameImage(id, newName);
      state.summary.notes.push_back(what + ", and the database now follows it");
    } else {
      state.summary.stale.push_back(what +
                                    ", but the database has it as it was. The update option brings it up to date");
      names.erase(std::remove(names.begin(), names.end(), missing ? newName : name), names.end());
    }
  }
  state.journal.forgetWhatIsGone();
  return names;
}

void recordFiles(CollectionState& state) {
  const std::map<ImageId, FileState> known = state.journal.files();
  for (const CollectionImage& image : state.images) {
    const fs::path file = state.folder / image.name;
    const auto old = known.find(image.id);
    if (old == known.end() || old->second.stamp != stampOf(file))
      state.journal.setFile(image.id, {stampOf(file), hashOf(file)});
  }
}

}  // namespace affmatch::detail
