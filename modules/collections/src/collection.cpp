#include "affmatch/collections/collection.hpp"

#include "base/disjoint_sets.hpp"
#include "changed_files.hpp"
#include "extraction.hpp"
#include "features/report_progress.hpp"
#include "files/read_file.hpp"
#include "io/folders.hpp"
#include "io/parsers.hpp"
#include "io/text.hpp"
#include "loops.hpp"
#include "pair_search.hpp"
#include "retrieval.hpp"
#include "run_lock.hpp"
#include "threads/parallel.hpp"
#include "track_building.hpp"

namespace affmatch {
namespace detail {
namespace {

namespace fs = std::filesystem;

using NamePairs = std::vector<std::pair<std::string, std::string>>;

constexpr std::size_t kTasksPerThread = 8;

/// The images to take, and the pairs of a list. It throws before the database is touched.
std::pair<std::vector<std::string>, NamePairs> checkedInputs(const std::vector<std::string>& names,
                                                             const fs::path& folder, const fs::path& database,
                                                             const CollectionOptions& options) {
  if (options.window < 0 || options.maxRegions < 0)
    throw std::invalid_argument("the window and the number of regions must not be negative");
  if ((options.window > 0 ? 1 : 0) + (options.pairList.empty() ? 0 : 1) + (options.allPairs ? 1 : 0) > 1) {
    throw std::invalid_argument("give a window or a pair list or all pairs, not two of them");
  }
  if (options.preset == Preset::Realtime)
    throw std::invalid_argument("the realtime preset is for pairs; a collection takes fast, default or thorough");
  if (names.empty()) throw FileError(folder, "there are no images in the folder");
  if (std::error_code ignored; !options.masks.empty() && !fs::is_directory(options.masks, ignored))
    throw FileError(options.masks, "there is no such folder of masks");
  if (!options.intrinsics.empty()) namingFile(options.intrinsics, [&] { readText(options.intrinsics); });
  std::vector<fs::path> inputs{options.pairList, options.intrinsics};
  for (const std::string& name : names) inputs.push_back(folder / name);
  checkOutputs({database}, inputs);
  if (options.pairList.empty()) return {names, {}};
  std::set<std::string> needed;
  NamePairs pairs;
  for (const auto& [a, b] :
       namingFile(options.pairList, [&] { return parsePairList(readText(options.pairList), names, folder); })) {
    pairs.emplace_back(names[a], names[b]);
    needed.insert({names[a], names[b]});
  }
  return {{needed.begin(), needed.end()}, pairs};
}

std::vector<std::string> namedImages(const std::vector<std::string>& given) {
  std::set<std::string> names;
  for (const std::string& name : given) {
    const fs::path path = fs::path(name).lexically_normal();
    if (path.empty() || path.is_absolute() || *path.begin() == "..")
      throw FileError(name, "an image must be named by its path within the folder");
    names.insert(path.generic_string());
  }
  return {names.begin(), names.end()};
}

std::optional<std::set<Pair>> namedPairs(const NamePairs& listed, const CollectionState& state) {
  if (listed.empty() && state.options.window == 0) return std::nullopt;
  std::set<Pair> pairs;
  const std::vector<int> order = byName(state.images);
  std::map<std::string, int> indices;
  for (std::size_t i = 0; i < order.size(); ++i) {
    indices[state.images[order[i]].name] = order[i];
    for (std::size_t j = i + 1; j < order.size() && j - i <= static_cast<std::size_t>(state.options.window); ++j)
      pairs.insert(std::minmax(order[i], order[j]));
  }
  for (const auto& [a, b] : listed) {
    if (a != b && indices.count(a) + indices.count(b) == 2) pairs.insert(std::minmax(indices[a], indices[b]));
  }
  return pairs;
}

/// The fresh links that the whole collection bears out.
std::map<Pair, Link> soundLinks(const std::map<Pair, Link>& fresh, CollectionState& state) {
  const Verdicts verdicts = judgeLinks(state.byIndices(state.journal.links()), state.images);
  std::map<Pair, Link> links;
  for (const auto& [pair, link] : fresh) {
    state.summary.lookAlikePairs += verdicts.lookAlikes.count(pair);
    if (verdicts.sound.count(pair) > 0) links[pair] = link;
  }
  return links;
}

void writeKeypoints(const TrackedCollection& tracked, CollectionState& state) {
  for (std::size_t first = 0; first < state.images.size(); first += state.batchSize) {
    std::vector<DescribeTask> tasks;
    for (std::size_t i = first; i < std::min(first + state.batchSize, state.images.size()); ++i)
      tasks.push_back({state.fileOf(state.images[i].name), tracked.keypoints[i].added()});
    const auto outcomes = runTasks(state.executor, tasks);
    for (std::size_t i = 0; i < tasks.size(); ++i) {
      const KeypointSet& keypoints = tracked.keypoints[first + i];
      const ImageId id = state.images[first + i].id;
      if (!outcomes[i].problem.empty()) throw std::runtime_error(outcomes[i].problem);
      if (state.colmap.keypoints(id).value_or(std::vector<Place>()).size() != keypoints.storedCount()) {
        throw FileError(state.sqlite.path(), "another program has added keypoints meanwhile; run this again");
      }
      if (keypoints.isExtensible()) state.colmap.appendKeypoints(id, tasks[i].frames, outcomes[i].result);
    }
  }
}

void writePairs(const std::map<Pair, Link>& fresh, TrackedCollection& tracked, CollectionState& state) {
  const auto written = state.byIndices(state.colmap.matchCounts());
  for (const auto& [pair, link] : fresh) {
    if (written.count(pair) > 0) continue;
    IndexPairs matches = std::move(tracked.matches[pair]);
    if (matches.size() < kMinPairMatches) matches.clear();
    state.colmap.addPair(state.idsOf(pair), matches, link, state.camerasOf(pair));
    state.journal.forgetTies(state.idsOf(pair));
    ++state.summary.pairs;
    state.summary.matchedPairs += matches.empty() ? 0 : 1;
    state.summary.matches += matches.size();
  }
  state.summary.tracks = tracked.tracks;
}

void mendHalfStoredPairs(CollectionState& state) {
  const auto links = state.byIndices(state.journal.links());
  for (const auto& [pair, matches] : state.byIndices(state.colmap.halfStoredPairs())) {
    if (links.count(pair) > 0) state.colmap.addPair(state.idsOf(pair), matches, links.at(pair), state.camerasOf(pair));
  }
}

void describeGraph(CollectionState& state) {
  CollectionSummary& summary = state.summary;
  DisjointSets sets(state.images.size());
  for (const auto& [pair, count] : state.byIndices(state.colmap.matchCounts())) {
    if (count == 0) continue;
    summary.ties.push_back({pair.first, pair.second, count});
    sets.join(pair.first, pair.second);
  }
  std::map<int, std::vector<int>> pieces;
  for (int i = 0; i < state.imageCount(); ++i) {
    summary.names.push_back(state.images[i].name);
    pieces[sets.compress(i)].push_back(i);
  }
  for (const auto& [root, piece] : pieces) summary.pieces.push_back(piece);
  std::stable_sort(summary.pieces.begin(), summary.pieces.end(),
                   [](const auto& p, const auto& q) { return p.size() > q.size(); });
}

void noteAssumedCameras(CollectionState& state) {
  if (state.summary.images == 0) return;
  std::map<bool, std::vector<const CollectionImage*>> byExif;
  for (const CollectionImage& image : state.images) {
    if (!image.camera.known) byExif[image.facts.focalLength > 0].push_back(&image);
  }
  for (const auto& [hasExif, images] : byExif) {
    state.summary.notes.push_back(
        cv::format("without --intrinsics, the camera of %zu images is assumed to have no distortion, its principal "
                   "point in the middle, and %s (%.0f pixels for %s)",
                   images.size(), hasExif ? "EXIF's focal length" : "a focal length of 1.2 times the longer side",
                   images[0]->facts.likelyFocalLength(), images[0]->name.c_str()));
  }
}

void noteVoidOptions(CollectionState& state) {
  const std::size_t earlier = state.images.size() - state.summary.images;
  const auto note = [&](bool given, const std::string& option) {
    if (given && earlier > 0)
      state.summary.notes.push_back(option + " has no effect on the images that the database already had (" +
                                    std::to_string(earlier) + ")");
  };
  note(state.options.maxRegions > 0, "--max-features");
  note(!state.options.intrinsics.empty() &&
           std::any_of(state.images.begin(), state.images.end(),
                       [](const CollectionImage& image) { return !image.camera.known; }),
       "--intrinsics");
  const auto unmasked = std::count_if(state.images.begin(), state.images.end(),
                                      [&](const CollectionImage& image) { return state.maskOf(image.name).empty(); });
  if (!state.options.masks.empty() && unmasked > 0)
    state.summary.notes.push_back("images without a mask are used whole (" + std::to_string(unmasked) + ")");
  note(state.options.singleCamera, "--single-camera");
  note(state.options.preset != Preset::Default, "--preset");
}

}  // namespace

CollectionSummary matchCollectionOn(const Executor& executor, std::size_t batchSize, const fs::path& folder,
                                    const fs::path& database, const CollectionOptions& options) {
  const ImageListing listing =
      options.images.empty() ? listImages(folder) : ImageListing{namedImages(options.images), {}};
  const auto [names, listed] = checkedInputs(listing.images, folder, database, options);
  const RunLock lock(database);
  CollectionState state{executor, batchSize, folder, options, Sqlite(database)};
  for (const std::string& name : listing.passedOver)
    state.summary.notes.push_back(name + " looks like an image, but its format is not supported");
  std::vector<std::string> current = names;
  state.sqlite.transaction([&] {
    state.journal.createTables();
    state.colmap.createTables();
    current = reconcileWithFiles(current, state);
  });
  extractImages(current, state);
  if (current.empty()) throw FileError(database, state.summary.stale.at(0));
  if (state.images.empty()) throw FileError(folder, "none of its images can be read");
  state.sqlite.transaction([&] { recordFiles(state); });
  noteVoidOptions(state);
  noteAssumedCameras(state);
  state.sqlite.transaction([&] { mendHalfStoredPairs(state); });

  const std::map<Pair, Link> fresh = searchPairs(namedPairs(listed, state), state);
  TrackedCollection tracked = buildTracks(soundLinks(fresh, state), state);
  state.sqlite.transaction([&] {
    writeKeypoints(tracked, state);
    writePairs(fresh, tracked, state);
  });
  describeGraph(state);
  reportProgress(options.progress, "done", 1);
  return state.summary;
}

}  // namespace detail

CollectionSummary matchCollection(const std::filesystem::path& folder, const std::filesystem::path& database,
                                  const CollectionOptions& options) {
  const detail::Worker worker;
  const auto onThreads = [&](const std::vector<std::string>& tasks) {
    std::vector<std::string> outcomes(tasks.size());
    detail::parallelJobs(tasks.size(), [&](std::size_t i) { outcomes[i] = worker.run(tasks[i]); });
    return outcomes;
  };
  return detail::matchCollectionOn(onThreads, detail::kTasksPerThread * detail::threadCount(), folder, database,
                                   options);
}

}  // namespace affmatch
