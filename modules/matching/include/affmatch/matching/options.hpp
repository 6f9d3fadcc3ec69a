#pragma once

#include <Eigen/Core>
#include <optional>
#include <string>

#include "affmatch/features/detect.hpp"
#include "affmatch/features/progress.hpp"
#include "affmatch/models/camera.hpp"
#include "affmatch/models/model.hpp"

namespace affmatch {

/// Trades time for reach: how many regions, candidates, guided matches and simulated views.
/// Realtime is for video: it tries only the guess and a few of the images' own features.
enum class Preset { Fast, Default, Thorough, Realtime };

/// The enumerators' names in lower case. The inverse throws std::invalid_argument, listing the names.
const char* toString(Preset preset);
Preset presetNamed(const std::string& name);

struct MatchOptions {
  Model model = Model::None;
  Preset preset = Preset::Default;
  /// Used by matchImages. Its `progress` is not; where `maxRegions` is 0, the preset chooses.
  DetectOptions detection;
  /// Finds every copy of A in B, so a point of A may match several of B. An affine or homography model then holds for
  /// each copy by itself; the epipolar models are refused.
  bool multiInstance = false;
  /// Camera matrices, in our pixel coordinates. Model::Essential needs the first; the second defaults to it.
  std::optional<Eigen::Matrix3d> intrinsicsA;
  std::optional<Eigen::Matrix3d> intrinsicsB;
  /// How far a match may lie from the model, in pixels of the coarser image. 0 chooses: 2, or 1 from an epipolar line
  /// (3 where an unknown lens bends a large plane).
  double maxModelError = 0;
  /// The Jaccard index from which a match's ellipses agree with its neighbours' affinity. 0 turns the test off.
  double minOverlap = 0.4;
  /// Moves each match to where its two patches correlate best, and drops it if they do not. The next three need it.
  bool align = true;
  /// Looks for the partners that the detector missed, where the neighbouring matches predict them.
  bool guidedMatches = true;
  /// Of regions that explain the same place differently, keeps the one with the better evidence.
  bool competeRegions = true;
  /// Searches on for as long as the evidence is weak: in tilted and rectified views, and on the structure of edges.
  bool simulateViews = true;
  /// Once there is a model, looks again for the matches that agree with it.
  bool rematchUnderModel = true;
  ProgressCallback progress;
  /// Also tries B's mirror image.
  bool mirror = false;
  /// A rough homography or affinity from A to B, from which to start. The search follows if it leads nowhere.
  std::optional<Eigen::Matrix3d> guess = std::nullopt;
  /// The lenses that go with the intrinsics. Without intrinsicsB, B has A's. Matches stay in the images' own pixels.
  Distortion distortionA = {};
  Distortion distortionB = {};
};

/// Throws std::invalid_argument, naming the option, for a value out of range or a combination that makes no sense.
void validate(const MatchOptions& options);

}  // namespace affmatch
