#include "collections/tasks.hpp"

#include <map>

#include "affmatch/matching/match.hpp"
#include "affmatch/matching/stages.hpp"
#include "codecs/codecs.hpp"
#include "codecs/exif.hpp"
#include "files/read_file.hpp"
#include "geometry/local_affinity.hpp"
#include "geometry/point_grid.hpp"

namespace affmatch::detail {
namespace {

constexpr int kRegionFactor = 5;           // over a single pair's: only matches that land on keypoints can be stored
constexpr int kMaxDefaultRegions = 30000;  // the search for candidates grows with the square of this
constexpr int kScreeningFeatures = 1500;
constexpr int kMinScreeningRegion = 8;   // matches
constexpr double kMaxTieDistance = 0.8;  // shared pixels
constexpr std::size_t kMinMatches = 15;  // COLMAP's least
constexpr double kPlanarShare = 0.8;     // of the matches; COLMAP's limit

MatchOptions matchOptions(const CollectionOptions& collection) {
  MatchOptions options;
  options.model = Model::Fundamental;
  options.preset = collection.preset;
  options.simulateViews = collection.preset == Preset::Thorough;
  return options;
}

Features strongest(const Features& features) {
  const int count = std::min(kScreeningFeatures, static_cast<int>(features.frames.size()));
  Features few;
  few.frames.assign(features.frames.begin(), features.frames.begin() + count);
  few.descriptors = features.descriptors.rowRange(0, count);
  return few;
}

/// A quick look at the strongest features, which costs little beside matching.
bool mayOverlap(const Features& a, const Features& b) {
  if (a.frames.empty() || b.frames.empty()) return false;
  const Features fewA = strongest(a);
  const Features fewB = strongest(b);
  std::map<int, int> sizes;
  const std::vector<Match> matches = propagateMatches(fewA, fewB, findCandidates(fewA, fewB));
  return std::any_of(matches.begin(), matches.end(),
                     [&](const Match& m) { return ++sizes[m.region] >= kMinScreeningRegion; });
}

/// An image's keypoints by place. Of those at one place, only the first is ever used, so that tracks join.
class Keypoints {
 public:
  explicit Keypoints(const std::vector<Frame>& frames)
      : frames_(frames),
        grid_(GridLayout(boxAround(frames), static_cast<double>(frames.size()))),
        used_(frames.size()) {
    for (const Frame& frame : frames) grid_.add(frame.centre);
  }

  /// The nearest within the ellipse, or -1 if there is none or it is used.
  int nearest(const Frame& reach) const {
    const Eigen::Matrix2d toUnit = reach.axes.inverse();
    std::pair best(1.0, -1);
    grid_.forEachNear(reach, [&](int i) {
      best = std::min(best, {(toUnit * (frames_[i].centre - reach.centre)).norm(), i});
    });
    return best.second >= 0 && !used_[best.second] ? best.second : -1;
  }

  void use(int index) { used_[index] = true; }

 private:
  const std::vector<Frame>& frames_;
  PointGrid grid_;
  std::vector<bool> used_;
};

/// COLMAP joins matches into tracks by their keypoints. So a match counts where both its ends lie on one.
std::vector<std::array<std::uint32_t, 2>> tieToKeypoints(const std::vector<Match>& matches, const Features& a,
                                                         const Features& b) {
  Keypoints inA(a.frames);
  Keypoints inB(b.frames);
  std::vector<std::array<std::uint32_t, 2>> ties;
  for (const Match& match : matches) {
    const Eigen::Matrix2d reach = kMaxTieDistance * SharedPixels(match.local).inA;
    const int i = inA.nearest({match.a.centre, 2 * reach});
    if (i < 0) continue;
    const int j =
        inB.nearest({match.b.centre + match.local * (a.frames[i].centre - match.a.centre), match.local * reach});
    if (j < 0) continue;
    inA.use(i);
    inB.use(j);
    ties.push_back({static_cast<std::uint32_t>(i), static_cast<std::uint32_t>(j)});
  }
  return ties;
}

}  // namespace

ImageRecord extractImage(const std::filesystem::path& folder, const std::string& name,
                         const CollectionOptions& options) {
  const StoredImage image = readStoredImage(folder / name, options.reading);
  const cv::Size size = image.bands.size();
  DetectOptions detection = detectionOptions(matchOptions(options), size);
  detection.maxRegions =
      options.maxRegions > 0 ? options.maxRegions : std::min(kRegionFactor * detection.maxRegions, kMaxDefaultRegions);
  ImageRecord record{
      name, size.width, size.height, focalLengthInPixels(image.exif, size).value_or(0), image.exif.camera,
      0,    "",         ""};
  storeFeatures(detectFeatures(toImage(image), detection), record);
  return record;
}

Features prepareImage(const std::filesystem::path& folder, const ImageRecord& record,
                      const CollectionOptions& options) {
  const std::filesystem::path path = folder / record.name;
  return namingFile(path,
                    [&] { return withImage(loadFeatures(record), toImage(readStoredImage(path, options.reading))); });
}

PairRecord matchPair(const Features& a, const Features& b, const CollectionOptions& options) {
  if (options.preset != Preset::Thorough && !mayOverlap(a, b)) return {};
  MatchOptions matching = matchOptions(options);
  MatchResult result = matchFeatures(a, b, matching);
  const auto ties = tieToKeypoints(result.matches, a, b);
  if (!result.model || ties.size() < kMinMatches) return {};

  const auto count = static_cast<double>(result.matches.size());
  matching.model = Model::Homography;
  const std::optional<FittedModel> plane = fitModel(result.matches, matching);
  const bool planar = plane && static_cast<double>(result.matches.size()) > kPlanarShare * count;
  return toPairRecord(ties, result.model->matrix, planar ? std::optional(plane->matrix) : std::nullopt);
}

}  // namespace affmatch::detail
