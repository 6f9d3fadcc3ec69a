#pragma once

#include <set>

#include "journal.hpp"
#include "tasks.hpp"

namespace affmatch::detail {

/// Indices in CollectionState::images, the smaller first.
using Pair = std::pair<int, int>;

struct CollectionImage {
  ImageId id;
  std::string name;
  ImageFacts facts;
  CalibratedCamera camera = {};
};

/// What the stages of matchCollection share.
struct CollectionState {
  const Executor& executor;
  const std::size_t batchSize;
  const std::filesystem::path folder;
  const CollectionOptions& options;
  Sqlite sqlite;
  ColmapDatabase colmap{sqlite};
  Journal journal{sqlite};

  std::vector<CollectionImage> images = {};  ///< In the order of their ids.
  CollectionSummary summary = {};
  std::set<std::string> problems = {};

  int imageCount() const { return static_cast<int>(images.size()); }
  IdPair idsOf(const Pair& pair) const { return {images[pair.first].id, images[pair.second].id}; }
  ImageFile fileOf(const std::string& name) const {
    return {(folder / name).string(), options.reading.maxMegapixels, maskOf(name)};
  }

  /// Empty if it has none.
  std::string maskOf(const std::string& name) const {
    if (options.masks.empty()) return "";
    for (const std::filesystem::path& mask :
         {options.masks / (name + ".png"), (options.masks / name).replace_extension(".png")}) {
      if (std::error_code ignored; std::filesystem::exists(mask, ignored)) return mask.string();
    }
    return "";
  }

  /// Both, or where either is unknown, none.
  std::array<CalibratedCamera, 2> camerasOf(const Pair& pair) const {
    const std::array both{images[pair.first].camera, images[pair.second].camera};
    return both[0].known && both[1].known ? both : std::array<CalibratedCamera, 2>();
  }

  /// The entries whose images both take part.
  template <class Value>
  std::map<Pair, Value> byIndices(std::map<IdPair, Value> byIds) const {
    std::map<ImageId, int> indices;
    for (int i = 0; i < imageCount(); ++i) indices[images[i].id] = i;
    std::map<Pair, Value> found;
    for (auto& [ids, value] : byIds) {
      if (indices.count(ids.first) + indices.count(ids.second) == 2)
        found[{indices[ids.first], indices[ids.second]}] = std::move(value);
    }
    return found;
  }

  /// Tells the caller of an image that is left out, once. False for an empty problem.
  bool reports(const std::string& problem) {
    if (problem.empty() || !problems.insert(problem).second) return !problem.empty();
    ++summary.skippedImages;
    summary.skipped.push_back(problem);
    if (options.onSkipped) options.onSkipped(problem);
    return true;
  }
};

}  // namespace affmatch::detail
