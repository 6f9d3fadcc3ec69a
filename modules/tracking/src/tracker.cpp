#include "affmatch/tracking/tracker.hpp"

#include <stdexcept>
#include <utility>

#include "group_search.hpp"
#include "new_tracks.hpp"
#include "threads/parallel.hpp"

namespace affmatch {
namespace {

using detail::GroupSearch;
using detail::Track;
using detail::TrackGroup;

constexpr int kDefaultTracks = 1000;
constexpr int kMaxLostFrames = 30;
constexpr std::size_t kMaxLostGroups = 3;
constexpr double kRefillShare = 0.95;  // of the tracks after the last refill, below which the next is due
constexpr int kRefillFrames = 10;      // after which it is due anyway

}  // namespace

class Tracker::State {
 public:
  explicit State(const TrackerOptions& options) : options_(options) {
    if (options.maxTracks.value_or(0) < 0) throw std::invalid_argument("the number of tracks cannot be negative");
    if (options.threads < 0) throw std::invalid_argument("the number of threads cannot be negative");
  }

  std::vector<TrackedPoint> track(const cv::Mat& image, const std::vector<Eigen::Vector2d>& points,
                                  const cv::Mat& mask) {
    const cv::Size size = live_.frame.imageSize;
    if (!size.empty() && !image.empty() && image.size() != size)
      throw std::invalid_argument(cv::format("the frame has %dx%d pixels, but the first had %dx%d", image.cols,
                                             image.rows, size.width, size.height));
    if (!std::all_of(points.begin(), points.end(), [](const Eigen::Vector2d& point) { return point.allFinite(); }))
      throw std::invalid_argument("the points must be finite");
    const detail::ThreadLimit threads(options_.threads);
    const Features frame = withImage({}, image, mask);
    followAll(frame);
    if (!points.empty() && !options_.maxTracks) options_.maxTracks = 0;
    for (const Eigen::Vector2d& point : points) {
      if (frame.pixels->contains(point) && detail::hasPixels(frame))
        live_.tracks.emplace_back(nextId_, frame.pixels->pyramid(), point, true);
      ++nextId_;
    }
    refill(*frame.pixels);

    std::vector<TrackedPoint> found;
    for (const Track& track : live_.tracks) {
      if (track.misses() == 0) found.push_back(track.point());
    }
    return found;
  }

 private:
  void followAll(const Features& frame) {
    std::vector<Track> live;
    live.reserve(live_.tracks.size());
    // A change that loses the live tracks may bring back the lost ones.
    bool changed = live_.tracks.empty();
    if (!changed) {
      GroupSearch search(live_, frame);
      search.searchNear(lastMotion_);
      changed = !search.hasSucceeded();
      if (changed) search.searchWidely();
      lastMotion_ = search.dominant();
      live_.tracks = search.settle(live);
    }
    for (TrackGroup& group : lost_) {
      GroupSearch search(group, frame);
      search.searchNear({});
      const bool due = (group.age & (group.age - 1)) == 0;  // after 1, 2, 4, ... frames
      if (!search.hasSucceeded() && (changed || due)) search.searchWidely();
      group.tracks = search.settle(live);
    }
    lost_.push_back(std::exchange(live_, {frame, std::move(live)}));
    for (TrackGroup& group : lost_) ++group.age;
    const auto isOver = [](const TrackGroup& group) { return group.tracks.empty() || group.age > kMaxLostFrames; };
    lost_.erase(std::remove_if(lost_.begin(), lost_.end(), isOver), lost_.end());
    if (lost_.size() > kMaxLostGroups) {
      lost_.erase(std::min_element(lost_.begin() + 1, lost_.end(),
                                   [](const auto& p, const auto& q) { return p.tracks.size() < q.tracks.size(); }));
    }
    const auto byId = [](const Track& p, const Track& q) { return p.point().id < q.point().id; };
    if (!std::is_sorted(live_.tracks.begin(), live_.tracks.end(), byId))
      std::sort(live_.tracks.begin(), live_.tracks.end(), byId);
  }

  void refill(const detail::PreparedImage& frame) {
    const int most = options_.maxTracks.value_or(kDefaultTracks);
    if (most == 0) return;
    std::vector<Track>& tracks = live_.tracks;
    thinOut(tracks, frame.size(), most);
    const auto count = static_cast<int>(
        std::count_if(tracks.begin(), tracks.end(), [](const Track& one) { return one.misses() == 0; }));
    const bool due = count <= kRefillShare * afterRefill_ || ++framesSinceRefill_ >= kRefillFrames;
    if (!due || count >= most) return;
    const std::vector<Eigen::Vector2d> points = pickPoints(frame, tracks, most, most - count);
    for (const Eigen::Vector2d& point : points) tracks.emplace_back(nextId_++, frame.pyramid(), point, false);
    afterRefill_ = count + static_cast<int>(points.size());
    framesSinceRefill_ = 0;
  }

  TrackerOptions options_;
  TrackGroup live_;
  std::vector<TrackGroup> lost_;  // the oldest first
  Affinity lastMotion_;
  std::int64_t nextId_ = 0;
  int afterRefill_ = std::numeric_limits<int>::max();
  int framesSinceRefill_ = 0;
};

Tracker::Tracker(const TrackerOptions& options) : state_(std::make_unique<State>(options)) {}
Tracker::Tracker(Tracker&&) noexcept = default;
Tracker& Tracker::operator=(Tracker&&) noexcept = default;
Tracker::~Tracker() = default;

std::vector<TrackedPoint> Tracker::track(const cv::Mat& frame, const std::vector<Eigen::Vector2d>& points,
                                         const cv::Mat& mask) {
  return state_->track(frame, points, mask);
}

}  // namespace affmatch
