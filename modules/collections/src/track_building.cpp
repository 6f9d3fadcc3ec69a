#include "track_building.hpp"

#include <numeric>

#include "features/report_progress.hpp"
#include "geometry/local_affinity.hpp"
#include "models/residuals.hpp"
#include "tie_map.hpp"

namespace affmatch::detail {
namespace {

constexpr double kPixelsPerSite = 170;
constexpr double kMinSites = 2000;
constexpr double kMinPixelsPerSite = 100;  // in a small image; closer patches would see the same pixels
constexpr double kMaxSites = 8000;
constexpr std::array kSitesByPreset{0.4, 1.0, 1.5};
constexpr double kClearance = 0.75;      // spacings around a track's point, in which no other starts
constexpr double kCarryReach = 0.025;    // of the image's side
constexpr int kHops = 3;                 // links from the anchor's image
constexpr std::size_t kMaxTargets = 40;  // images for each anchor's
constexpr std::size_t kMinGuesses = 10;
constexpr double kSamePlace = 0.8;         // pixels, within which a stored keypoint stands for an aligned point
constexpr double kMaxEpipolarError = 2.5;  // shared pixels; the pair's own model is rough, and knows no lens
constexpr double kTracksFrom = 0.75;
constexpr double kTracksTo = 0.97;

/// The anchors of one image that have been found in another: by their number, with the affine transform from the
/// anchor.
using Sightings = std::map<int, Place>;

class TrackBuilder {
 public:
  TrackBuilder(const std::map<Pair, Link>& links, CollectionState& state)
      : links_(links), state_(state), neighbours_(state.images.size()) {
    for (const auto& [pair, link] : links) {
      neighbours_[pair.first].emplace(-link.matches, pair.second);
      neighbours_[pair.second].emplace(-link.matches, pair.first);
    }
    for (const CollectionImage& image : state.images) {
      const double area = image.facts.area();
      const double sites = kSitesByPreset.at(static_cast<std::size_t>(state.options.preset)) *
                           std::min(area / kMinPixelsPerSite, std::clamp(area / kPixelsPerSite, kMinSites, kMaxSites));
      result_.keypoints.emplace_back(image.facts, sites,
                                     state.colmap.keypoints(image.id).value_or(std::vector<Place>()),
                                     state.journal.hasOwnKeypoints(image.id));
    }
  }

  TrackedCollection run() {
    const std::vector<int> order = anchorOrder();
    for (std::size_t i = 0; i < order.size(); ++i) {
      reportProgress(
          state_.options.progress, "tracks",
          kTracksFrom + (kTracksTo - kTracksFrom) * static_cast<double>(i) / static_cast<double>(order.size()));
      trackFrom(order[i]);
    }
    return std::move(result_);
  }

 private:
  /// Those with stored keypoints first, so that their tracks go on; then the best connected.
  std::vector<int> anchorOrder() const {
    std::set<std::tuple<bool, std::int64_t, int>> keys;
    for (int image = 0; image < state_.imageCount(); ++image) {
      std::int64_t strength = 0;
      for (const auto& [negated, other] : neighbours_[image]) strength += negated;
      if (strength < 0) keys.emplace(result_.keypoints[image].storedCount() == 0, strength, image);
    }
    std::vector<int> order;
    order.reserve(keys.size());
    for (const auto& key : keys) order.push_back(std::get<2>(key));
    return order;
  }

  ImageFile fileOf(int image) const { return state_.fileOf(state_.images[image].name); }

  /// The stored keypoints, and then new points wherever no track passes yet.
  std::vector<Place> anchorsOf(int image) {
    const KeypointSet& keypoints = result_.keypoints[image];
    std::vector<Place> anchors;
    for (std::size_t i = 0; i < keypoints.storedCount(); ++i) {
      if (keypoints.nearest(keypoints[i].point(), kSamePlace) == static_cast<int>(i)) anchors.push_back(keypoints[i]);
    }
    if (!keypoints.isExtensible()) return anchors;
    const auto outcome = runTasks(state_.executor, std::vector{FindAnchorsTask{fileOf(image), keypoints.spacing()}})[0];
    state_.reports(outcome.problem);
    std::copy_if(outcome.result.begin(), outcome.result.end(), std::back_inserter(anchors), [&](const Place& place) {
      return keypoints.nearest(place.point(), kClearance * keypoints.spacing()) < 0;
    });
    return anchors;
  }

  bool obeysLink(int from, const Place& inFrom, int to, const Place& inTo) const {
    const Eigen::Matrix3d matrix = fromStored(links_.at(std::minmax(from, to)).fundamental);
    const Eigen::Matrix2d local = inTo.frame().axes * inFrom.frame().axes.inverse();
    const auto [first, second] = state_.camerasOf({from, to});
    const Correspondence points =
        undistorted({inFrom.point(), inTo.point(), local * SharedPixels(local).inA}, {first.camera(), second.camera()});
    return modelError(Model::Fundamental, from < to ? matrix : matrix.transpose(), points) <= kMaxEpipolarError;
  }

  /// The anchors not yet tried in `target` that the images of the last hop carry there.
  Sightings carriedTo(int target, const std::map<int, Sightings>& lastHop, const std::set<int>& tried) {
    Sightings guesses;
    constexpr int kMaxSources = 2;
    int sources = 0;
    for (const auto& [strength, source] : neighbours_[target]) {
      if (lastHop.count(source) == 0 || ++sources > kMaxSources) continue;
      const std::vector<Tie> ties = state_.journal.ties(state_.idsOf(std::minmax(source, target)));
      const ImageFacts& facts = state_.images[source].facts;
      const TieMap map(source < target ? ties : reversed(ties), facts, kCarryReach * std::sqrt(facts.area()));
      for (const auto& [anchor, place] : lastHop.at(source)) {
        if (tried.count(anchor) > 0 || guesses.count(anchor) > 0) continue;
        if (const auto carried = map.carry(place)) guesses[anchor] = *carried;
      }
    }
    return guesses;
  }

  /// Aligns the anchors wherever the last hop's sightings lead. `tried` has the anchors tried in each image.
  std::map<int, Sightings> nextHop(int image, const std::vector<Place>& anchors,
                                   const std::map<int, Sightings>& lastHop, std::map<int, std::set<int>>& tried) {
    std::map<int, Sightings> guesses;
    std::set<std::pair<int, int>> ways;
    for (const auto& [source, sightings] : lastHop) ways.insert(neighbours_[source].begin(), neighbours_[source].end());
    for (const auto& [strength, target] : ways) {
      if (target == image || guesses.count(target) > 0 || (tried.count(target) == 0 && tried.size() >= kMaxTargets))
        continue;
      guesses[target] = carriedTo(target, lastHop, tried[target]);
    }
    std::vector<AlignTask> tasks;
    std::vector<int> targets;
    for (const auto& [target, sightings] : guesses) {
      if (sightings.size() < kMinGuesses) continue;
      targets.push_back(target);
      tasks.push_back({fileOf(image), fileOf(target), {}});
      for (const auto& [anchor, place] : sightings) tasks.back().guesses.push_back({anchors[anchor].centre, place});
    }
    const auto outcomes = runTasks(state_.executor, tasks);
    std::map<int, Sightings> found;
    for (std::size_t i = 0; i < outcomes.size(); ++i) {
      if (state_.reports(outcomes[i].problem)) continue;
      auto place = outcomes[i].result.begin();
      for (const auto& [anchor, guess] : guesses[targets[i]]) {
        tried[targets[i]].insert(anchor);
        if (place->point().allFinite()) found[targets[i]][anchor] = *place;
        ++place;
      }
    }
    return found;
  }

  void trackFrom(int image) {
    const std::vector<Place> anchors = anchorsOf(image);
    std::map<int, Sightings> hop;
    std::vector<std::map<int, Place>> tracks(anchors.size());  // by image
    for (std::size_t i = 0; i < anchors.size(); ++i)
      hop[image][static_cast<int>(i)] = tracks[i][image] = {anchors[i].centre};
    std::map<int, std::set<int>> tried;
    for (int i = 0; i < kHops && !hop.empty(); ++i) {
      hop = nextHop(image, anchors, hop, tried);
      for (const auto& [target, sightings] : hop) {
        for (const auto& [anchor, place] : sightings) tracks[anchor][target] = place;
      }
    }
    for (std::size_t i = 0; i < anchors.size(); ++i) record(tracks[i], image, anchors[i]);
  }

  /// The keypoint for a track's point, or -1. A stored anchor may meet its own track again, from another stored image.
  int keypointFor(int image, const Place& place, const Place& anchor, bool mayJoin) {
    KeypointSet& keypoints = result_.keypoints[image];
    const int known = keypoints.nearest(place.point(), kSamePlace);
    if (known >= 0 && (mayJoin || !keypoints.isExtensible())) return known;
    if (!keypoints.isExtensible()) return -1;
    return keypoints.add(Place::of({place.point(), place.frame().axes * anchor.frame().axes}));
  }

  /// Every two points of a track are a match, where their images are linked and the link's model agrees.
  void record(const std::map<int, Place>& track, int anchorImage, const Place& anchor) {
    const bool stored = result_.keypoints[anchorImage].nearest(anchor.point(), kSamePlace) >= 0;
    std::map<int, int> indices;
    const auto indexIn = [&](int image) {
      const auto [entry, isNew] = indices.emplace(image, -1);
      return isNew ? entry->second = keypointFor(image, track.at(image), anchor, stored) : entry->second;
    };
    bool matched = false;
    for (auto first = track.begin(); first != track.end(); ++first) {
      for (auto second = std::next(first); second != track.end(); ++second) {
        const Pair pair(first->first, second->first);
        if (links_.count(pair) == 0 || !obeysLink(pair.first, first->second, pair.second, second->second)) continue;
        const int a = indexIn(pair.first), b = indexIn(pair.second);
        if (std::min(a, b) < 0) continue;
        result_.matches[pair].push_back({static_cast<std::uint32_t>(a), static_cast<std::uint32_t>(b)});
        matched = true;
      }
    }
    result_.tracks += matched ? 1 : 0;
  }

  const std::map<Pair, Link>& links_;
  CollectionState& state_;
  std::vector<std::set<std::pair<int, int>>> neighbours_;  // the negated number of matches, and the image
  TrackedCollection result_;
};

/// Two anchors may have led to one keypoint.
void keepOneToOne(IndexPairs& matches) {
  std::array<std::set<std::uint32_t>, 2> used;
  const auto repeats = [&](const auto& match) {
    return !used[0].insert(match[0]).second || !used[1].insert(match[1]).second;
  };
  matches.erase(std::remove_if(matches.begin(), matches.end(), repeats), matches.end());
}

}  // namespace

TrackedCollection buildTracks(const std::map<Pair, Link>& links, CollectionState& state) {
  TrackedCollection tracked = TrackBuilder(links, state).run();
  for (auto& [pair, matches] : tracked.matches) keepOneToOne(matches);
  return tracked;
}

}  // namespace affmatch::detail
