#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "affmatch/features/detect.hpp"
#include "affmatch/features/progress.hpp"
#include "affmatch/models/camera.hpp"
#include "affmatch/models/model.hpp"

namespace affmatch {

/// Trades time for reach: how many features, candidates, guided matches and synthesised views.
/// Realtime is for video: it tries only the guess and a few of the images' own features.
enum class Preset { Fast, Default, Thorough, Realtime };

/// The enumerators' names in lower case. The inverse throws std::invalid_argument, listing the names.
const char* toString(Preset preset);
Preset presetNamed(const std::string& name);

/// Which part of a pair the result is about, where parts move differently. The static part is fixed to the frame: it
/// lies where it did, but for a slight crop or another size of the image.
enum class Motion { Any, Moving, Still };

const char* toString(Motion motion);
Motion motionNamed(const std::string& name);

/// A match that another matcher has found. It may be a pixel or two off, or false.
struct GivenMatch {
  Eigen::Vector2d a;
  Eigen::Vector2d b;
  double score = 0;  ///< On any scale. Higher ones are tried first.
  int row = -1;      ///< In its file, where readMatches has read it. A file may have rows without a match.
};

struct MatchOptions {
  Model model = Model::None;
  Preset preset = Preset::Default;
  /// Used by matchImages. Its `progress` is not; where `maxRegions` is 0, the preset chooses.
  DetectOptions detection;
  /// Finds every copy of A in B, so a point of A may match several of B. A model of a plane then holds for
  /// each copy by itself; the epipolar models are refused.
  bool multiInstance = false;
  /// Camera matrices, in our pixel coordinates. The second defaults to the first. Without either,
  /// Model::Essential estimates the focal lengths.
  std::optional<Eigen::Matrix3d> intrinsicsA;
  std::optional<Eigen::Matrix3d> intrinsicsB;
  /// How far a match may lie from the model, in pixels of the coarser image. 0 chooses: 2, or 1 from an epipolar line.
  double maxModelError = 0;
  /// The Jaccard index from which a match's ellipses agree with its neighbours' affine transform. 0 turns the test off.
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
  /// A rough homography or affine transform from A to B, from which to start. The search follows if it leads nowhere.
  std::optional<Eigen::Matrix3d> guess = std::nullopt;
  /// The lenses that go with the intrinsics. Without intrinsicsB, B has A's. Matches stay in the images' own pixels.
  Distortion distortionA = {};
  Distortion distortionB = {};
  Motion motion = Motion::Any;
  /// How far the guess can be off, in B's pixels. Results beyond that are ruled out. 0 rules out none.
  double guessError = 0;
  /// Matches from which to start. They are verified and made exact, and more grow from them. Without `guidedMatches`,
  /// only these come back, and nothing else is searched. Where many agree on a model that no patch confirms, they are
  /// returned unverified. They need the images' pixels.
  std::vector<GivenMatch> given = {};
  /// Seconds after which the best result so far is returned. With 0 there is no limit, and results are repeatable.
  double timeLimit = 0;
  /// Of the random sampling. The same seed gives the same result.
  std::uint64_t seed = 0;
  /// At most so many threads work on this call; 0 is OpenCV's number. Results do not depend on it.
  int threads = 0;
};

/// Throws std::invalid_argument, naming the option, for a value out of range or a combination that makes no sense.
void validate(const MatchOptions& options);

}  // namespace affmatch
