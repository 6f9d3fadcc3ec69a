#include "collections/plan.hpp"

#include <algorithm>

#include "files/read_file.hpp"
#include "io/folders.hpp"
#include "io/parsers.hpp"
#include "io/text.hpp"

namespace affmatch::detail {
namespace {

constexpr double kBlockPixels = 24e6;
constexpr double kMaxBlockImages = 16;

}  // namespace

CollectionPlan::CollectionPlan(const std::filesystem::path& folder, const std::filesystem::path& database,
                               const CollectionOptions& options)
    : options_(options), names_(listImages(folder)) {
  if (options.window < 0 || options.maxRegions < 0)
    throw std::invalid_argument("the window and the number of regions must not be negative");
  if (options.window > 0 && !options.pairList.empty())
    throw std::invalid_argument("give a window or a pair list, not both");
  if (names_.empty()) throw FileError(folder, "there are no images in the folder");
  if (!options.pairList.empty()) {
    listed_ = namingFile(options.pairList, [&] { return parsePairList(readText(options.pairList), names_, folder); });
  }
  std::vector<std::filesystem::path> inputs{options.pairList};
  for (const std::string& name : names_) inputs.push_back(folder / name);
  checkOutputs({database}, inputs);
  database_.emplace(database);
}

std::vector<std::string> CollectionPlan::pendingImages() {
  std::vector<bool> needed(names_.size(), listed_.empty());
  for (const auto& [first, second] : listed_) needed[first] = needed[second] = true;
  std::vector<std::string> pending;
  for (std::size_t i = 0; i < names_.size(); ++i) {
    if (needed[i] && !database_->imageId(names_[i])) pending.push_back(names_[i]);
  }
  return pending;
}

void CollectionPlan::addImage(const ImageRecord& record) {
  database_->addImage(record, options_.singleCamera);
  ++summary_.images;
}

void CollectionPlan::skipImage(const std::string& message) {
  ++summary_.skippedImages;
  if (options_.onSkipped) options_.onSkipped(message);
}

std::size_t CollectionPlan::blockSize() {
  return static_cast<std::size_t>(
      std::clamp(kBlockPixels / std::max(1.0, database_->largestImagePixels()), 1.0, kMaxBlockImages));
}

std::vector<CollectionPlan::Pair> CollectionPlan::pendingPairs(std::size_t blockSize) {
  std::vector<std::optional<std::int64_t>> ids;
  for (const std::string& name : names_) ids.push_back(database_->imageId(name));
  std::vector<Pair> pairs;
  if (listed_.empty()) {
    ids.erase(std::remove(ids.begin(), ids.end(), std::nullopt), ids.end());
    const std::size_t window = options_.window > 0 ? options_.window : ids.size();
    for (std::size_t i = 0; i < ids.size(); ++i) {
      for (std::size_t j = i + 1; j < ids.size() && j - i <= window; ++j)
        pairs.emplace_back(std::minmax(*ids[i], *ids[j]));
    }
  }
  for (const auto& [i, j] : listed_) {
    if (ids[i] && ids[j] && i != j) pairs.emplace_back(std::minmax(*ids[i], *ids[j]));
  }

  const auto size = static_cast<std::int64_t>(blockSize);
  const auto key = [&](const Pair& pair) { return std::tuple(pair.first / size, pair.second / size, pair); };
  std::sort(pairs.begin(), pairs.end(), [&](const Pair& p, const Pair& q) { return key(p) < key(q); });
  pairs.erase(std::unique(pairs.begin(), pairs.end()), pairs.end());
  const auto done =
      std::remove_if(pairs.begin(), pairs.end(), [&](const Pair& p) { return database_->hasPair(p.first, p.second); });
  summary_.earlierPairs = pairs.end() - done;
  pairs.erase(done, pairs.end());
  return pairs;
}

void CollectionPlan::addPair(const Pair& pair, const PairRecord& record) {
  database_->addPair(pair.first, pair.second, record);
  ++summary_.pairs;
  summary_.matchedPairs += record.matches.empty() ? 0 : 1;
  summary_.matches += record.matches.size() / (2 * sizeof(std::uint32_t));
}

}  // namespace affmatch::detail
