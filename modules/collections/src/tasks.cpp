#include "tasks.hpp"

#include "affmatch/matching/match.hpp"
#include "codecs/codecs.hpp"
#include "features/describe.hpp"
#include "files/read_file.hpp"
#include "geometry/local_affinity.hpp"
#include "imaging/alignment.hpp"
#include "match_task.hpp"
#include "seed_features.hpp"

namespace affmatch::detail {
namespace {

constexpr double kMinCorrelation = 0.85;
constexpr double kMinCoreCorrelation = 0.8;
constexpr double kMaxCentreMismatch = 0.7;  // beyond it, the patch has followed a surface beside the point
constexpr double kMaxUncertainty = 0.3;     // shared pixels
constexpr double kCoarseStep = 2;
constexpr double kAnchorScale = 2;  // pixels; of the frame that COLMAP is given

Extraction perform(const ExtractTask& task, ImageCache& /*images*/) {
  const StoredImage image = readStoredImage(task.image.path, {task.image.maxMegapixels});
  const cv::Size size = image.bands.size();
  MatchOptions options;
  options.preset = task.preset;
  options.detection.maxRegions = task.maxRegions;
  const Features features = namingFile(task.image.path, [&] {
    return detectFeatures(toImage(image), detectionOptions(options, size), maskOf(task.image, size));
  });
  Extraction found{
      {size.width, size.height, focalLengthInPixels(image.exif, size).value_or(0), image.exif.camera, image.exif.time},
      toStored(features),
      image.exif.orientation};
  if (const auto& position = image.exif.position) found.facts.position.assign(position->begin(), position->end());
  return found;
}

std::vector<Place> perform(const FindAnchorsTask& task, ImageCache& images) {
  std::vector<Place> anchors;
  const ImageCache::Image image = images.get(task.image);
  for (const Eigen::Vector2d& point : findSpreadPeaks(image->pyramid(), task.spacing)) {
    if (image->contains(point)) anchors.push_back(Place::of({point, kAnchorScale * Eigen::Matrix2d::Identity()}));
  }
  return anchors;
}

std::optional<Placement> placeExactly(const Pyramid& anchor, const Pyramid& target, const Tie& guess) {
  const auto attempt = [&](const Placement& from, double step) {
    const std::optional<Alignment> found = alignPatches(anchor, target, guess.point(), from, step);
    const bool good = found && found->correlation >= kMinCorrelation && found->coreCorrelation >= kMinCoreCorrelation &&
                      found->uncertainty <= kMaxUncertainty &&
                      centreMismatch(anchor, target, guess.point(), found->placement, step) <= kMaxCentreMismatch;
    return good ? std::optional(found->placement) : std::nullopt;
  };
  const auto [point, linear] = guess.to.frame();
  if (!isPlausible(linear)) return std::nullopt;
  if (auto fine = attempt({point, linear}, 1)) return fine;
  const std::optional<Placement> coarse =
      attempt({point, linear}, kCoarseStep);  // the guess may be off, or an image blurred
  return coarse ? attempt(*coarse, 1).value_or(*coarse) : coarse;
}

std::vector<Place> perform(const AlignTask& task, ImageCache& images) {
  const ImageCache::Image anchor = images.get(task.anchor), target = images.get(task.target);
  constexpr float kNowhere = std::numeric_limits<float>::quiet_NaN();
  std::vector<Place> places;
  for (const Tie& guess : task.guesses) {
    const std::optional<Placement> found = placeExactly(anchor->pyramid(), target->pyramid(), guess);
    places.push_back(found && target->contains(found->point) ? Place::of({found->point, found->linear})
                                                             : Place{{kNowhere, kNowhere}});
  }
  return places;
}

std::string perform(const DescribeTask& task, ImageCache& images) {
  std::vector<Frame> frames;
  frames.reserve(task.frames.size());
  for (const Place& place : task.frames) frames.push_back(place.frame());
  if (frames.empty()) return {};
  const cv::Mat descriptors = describeFrames(images.get(task.image)->pyramid(), frames);
  return {descriptors.ptr<char>(), descriptors.total()};
}

template <class Task>
std::string runAs(std::string_view bytes, ImageCache& images) {
  Outcome<typename Task::Result> outcome;
  try {
    outcome.result = perform(unpacked<Task>(bytes), images);
  } catch (const OutOfMemory&) {
    throw;
  } catch (const FileError& error) {
    outcome.problem = error.what();
  }
  return packed(outcome);
}

}  // namespace

Worker::Worker() : images_(std::make_shared<ImageCache>()) {}

std::string Worker::run(const std::string& task) const {
  constexpr std::array kByKind{runAs<ExtractTask>, runAs<MatchTask>, runAs<FindAnchorsTask>, runAs<AlignTask>,
                               runAs<DescribeTask>};
  std::string_view bytes = task;
  const auto kind = unpacked<TaskKind>(bytes);
  return kByKind.at(static_cast<std::size_t>(kind))(bytes, *images_);
}

}  // namespace affmatch::detail
