#include "affmatch/collections/tracks.hpp"

#include <algorithm>

#include "affmatch/io/files.hpp"
#include "base/disjoint_sets.hpp"
#include "colmap_database.hpp"

namespace affmatch {

Tracks readTracks(const std::filesystem::path& database) {
  if (std::error_code ignored; !std::filesystem::is_regular_file(database, ignored))
    throw FileError(database, "there is no such database");
  detail::Sqlite sqlite(database);
  detail::ColmapDatabase colmap(sqlite);
  Tracks found;
  std::vector<Observation> all;
  std::map<detail::ImageId, std::pair<std::size_t, std::size_t>>
      spans;  // each image's first in `all`, and their number
  for (const auto& [name, id] : colmap.imageIds()) {
    const auto keypoints = colmap.keypoints(id).value_or(std::vector<detail::Place>());
    spans[id] = {all.size(), keypoints.size()};
    for (const detail::Place& place : keypoints) all.push_back({static_cast<int>(found.images.size()), place.point()});
    found.images.push_back(name);
  }
  const auto indexOf = [&](detail::ImageId image, std::size_t keypoint) {
    if (keypoint >= spans[image].second)
      throw FileError(database, "a match names a keypoint that image " + std::to_string(image) + " lacks");
    return static_cast<int>(spans[image].first + keypoint);
  };
  detail::DisjointSets sets(all.size());
  for (const auto& [pair, count] : colmap.matchCounts()) {
    for (const auto& [a, b] : colmap.matches(pair)) sets.join(indexOf(pair.first, a), indexOf(pair.second, b));
  }
  std::map<int, std::vector<Observation>> joined;
  for (int i = 0; i < static_cast<int>(all.size()); ++i) joined[sets.compress(i)].push_back(all[i]);
  for (auto& [root, track] : joined) {
    const auto inOneImage = [](const Observation& p, const Observation& q) { return p.image == q.image; };
    if (track.size() > 1 && std::adjacent_find(track.begin(), track.end(), inOneImage) == track.end())
      found.tracks.push_back(std::move(track));
  }
  return found;
}

}  // namespace affmatch
