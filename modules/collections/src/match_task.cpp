#include "match_task.hpp"

#include "affmatch/matching/stages.hpp"
#include "geometry/local_affinity.hpp"
#include "matching/match_prepared.hpp"
#include "seed_features.hpp"

namespace affmatch::detail {
namespace {

constexpr double kSeedScale = 7;  // shared pixels; a guess through a third image is off by half as much
constexpr std::size_t kMaxTies = 2500;
constexpr std::size_t kSketchTies = 150;
constexpr std::size_t kPoseMatches = 300;
constexpr double kPlanarShare = 0.8;  // of the matches; COLMAP's limit
constexpr double kGuessedCameraError =
    0.004;  // of the focal length: how far a guessed camera puts a match off its line

Features withPixels(const SeedFeatures& stored, const ImageCache::Image& image) {
  Features features = fromStored(stored);
  features.imageSize = image->size();
  features.pixels = image;
  return features;
}

std::vector<Match> seedsOf(const std::vector<Tie>& guess) {
  std::vector<Match> seeds;
  for (const Tie& tie : guess) {
    const auto [point, linear] = tie.to.frame();
    if (!isPlausible(linear)) continue;
    const Eigen::Matrix2d axes = kSeedScale * SharedPixels(linear).inA;
    seeds.push_back({{tie.point(), axes}, {point, linear * axes}, linear, 1, 0, 0, MatchKind::Guided});
  }
  return seeds;
}

bool isWeakness(const Warning& warning) { return warning.kind == WarningKind::WeakEvidence; }

/// Doubts about the model do not matter here, since the mapper fits its own; and a third image may help weak evidence.
bool mayBeFalse(const Warning& warning) {
  return warning.kind == WarningKind::Ambiguous || warning.kind == WarningKind::Overlay ||
         warning.kind == WarningKind::Mirrored;
}

template <class T>
std::vector<T> thinned(const std::vector<T>& all, std::size_t count) {
  if (all.size() <= count) return all;
  std::vector<T> some;
  for (std::size_t i = 0; i < count; ++i) some.push_back(all[i * all.size() / count]);
  return some;
}

Eigen::Matrix3d likelyCamera(const ImageFacts& image) {
  const double focal = image.likelyFocalLength();
  return (Eigen::Matrix3d() << focal, 0, (image.width - 1) / 2.0, 0, focal, (image.height - 1) / 2.0, 0, 0, 1)
      .finished();
}

void addPlaneAndRotation(const std::vector<Match>& some, const MatchTask& task, Link& link) {
  MatchOptions options;
  options.model = Model::Homography;
  std::vector<Match> inliers = some;
  const std::optional<FittedModel> plane = fitModel(inliers, options);
  link.planar = plane && static_cast<double>(inliers.size()) > kPlanarShare * static_cast<double>(some.size());
  if (plane) link.homography = toStored(plane->matrix);

  if (task.cameraA.known) return;
  options.model = Model::Essential;
  options.intrinsicsA = likelyCamera(task.a.facts);
  options.intrinsicsB = likelyCamera(task.b.facts);
  options.maxModelError = kGuessedCameraError * task.a.facts.likelyFocalLength();
  const std::optional<FittedModel> essential = fitModel(inliers = some, options);
  if (!essential || !essential->pose ||
      static_cast<double>(inliers.size()) < kPlanarShare * static_cast<double>(some.size()))
    return;
  link.rotation = toStored(essential->pose->rotation);
  link.rotationDoubt = essential->pose->rotationUncertainty;
}

}  // namespace

MatchedPair perform(const MatchTask& task, ImageCache& images) {
  MatchOptions options;
  options.model = Model::Fundamental;
  options.preset = Preset::Fast;  // the matches only lead the tracks' anchors, so they may be sparse
  options.simulateViews = task.inFull;
  if (task.cameraA.known) {
    options.model = Model::Essential;
    std::tie(options.intrinsicsA, options.distortionA) =
        std::pair(task.cameraA.camera().matrix, task.cameraA.distortion);
    std::tie(options.intrinsicsB, options.distortionB) =
        std::pair(task.cameraB.camera().matrix, task.cameraB.distortion);
  }
  Deadline unlimited;
  const MatchResult result =
      matchPrepared(withPixels(task.a.features, images.get(task.imageA)),
                    withPixels(task.b.features, images.get(task.imageB)), options, unlimited, seedsOf(task.guess));
  MatchedPair pair;
  pair.link.searchedInFull = task.inFull;
  if (!result.model || result.matches.size() < kMinPairMatches ||
      std::any_of(result.warnings.begin(), result.warnings.end(), mayBeFalse))
    return pair;
  pair.link.matches = static_cast<std::int32_t>(result.matches.size());
  pair.link.weak = std::any_of(result.warnings.begin(), result.warnings.end(), isWeakness);
  pair.link.fundamental = toStored(result.model->matrix);
  addPlaneAndRotation(thinned(result.matches, kPoseMatches), task, pair.link);
  if (const auto& pose = result.model->pose)
    std::tie(pair.link.rotation, pair.link.rotationDoubt) =
        std::pair(toStored(pose->rotation), pose->rotationUncertainty);
  for (const Match& match : thinned(result.matches, kMaxTies))
    pair.ties.push_back({Place::of(match.a).centre, Place::of({match.b.centre, match.local})});
  pair.link.sketch = thinned(pair.ties, kSketchTies);
  return pair;
}

}  // namespace affmatch::detail
