#include "affmatch/matching/options.hpp"

#include <Eigen/LU>
#include <array>
#include <stdexcept>

#include "affmatch/matching/match.hpp"
#include "base/names.hpp"
#include "pair/pair.hpp"

namespace affmatch {
namespace {

constexpr std::array kPresetNames{"fast", "default", "thorough", "realtime"};
constexpr std::array kWitnessNames{"descriptors", "grey", "structure", "none"};
constexpr std::array kWarningNames{"little-texture", "nothing-in-common",     "ambiguous",        "overlay",
                                   "mirrored",       "weak-evidence",         "uncertain-model",  "planar",
                                   "panoramic",      "assumed-camera",        "doubtful-camera",  "other-motion",
                                   "cut-short",      "given-mismatch",        "model-too-simple", "too-few-matches",
                                   "collinear",      "uncertain-focal-length"};
constexpr std::array kMotionNames{"any", "moving", "still"};
constexpr double kFeaturesWithoutAlignment = 2;  // times the usual number: no guided matches will fill the gaps

bool isCameraMatrix(const Eigen::Matrix3d& k) {
  return k.allFinite() && k(0, 0) > 0 && k(1, 1) > 0 && k(1, 0) == 0 && k.row(2) == Eigen::RowVector3d::UnitZ();
}

}  // namespace

const char* toString(Preset preset) { return kPresetNames.at(static_cast<std::size_t>(preset)); }

const char* toString(MatchKind kind) { return kind == MatchKind::Detected ? "detected" : "guided"; }

const char* toString(Witness witness) { return kWitnessNames.at(static_cast<std::size_t>(witness)); }

const char* toString(WarningKind kind) { return kWarningNames.at(static_cast<std::size_t>(kind)); }

const char* toString(Motion motion) { return kMotionNames.at(static_cast<std::size_t>(motion)); }

Motion motionNamed(const std::string& name) { return detail::enumeratorNamed<Motion>(name, kMotionNames, "motion"); }

Preset presetNamed(const std::string& name) { return detail::enumeratorNamed<Preset>(name, kPresetNames, "preset"); }

DetectOptions detectionOptions(const MatchOptions& options, cv::Size imageSize) {
  DetectOptions detection = options.detection;
  detection.progress = nullptr;
  if (detection.maxRegions != 0) return detection;
  const auto detectors = static_cast<double>(detection.detectors.size() + detection.keypointDetectors.size());
  const int usual = detail::defaultRegionCount(static_cast<double>(imageSize.width) * imageSize.height);
  const double share = detail::budgetOf(options.preset).featureShare * (options.align ? 1 : kFeaturesWithoutAlignment);
  detection.maxRegions = static_cast<int>(share * detectors * usual);
  return detection;
}

void validate(const MatchOptions& options) {
  const auto require = [](bool condition, const char* cause) {
    if (!condition) throw std::invalid_argument(cause);
  };
  require(options.minOverlap >= 0 && options.minOverlap < 1, "the least overlap must be from 0 to below 1");
  require(options.maxModelError >= 0 && std::isfinite(options.maxModelError),
          "the model's largest error must be finite and not negative");
  require(options.intrinsicsA || !options.intrinsicsB, "B's intrinsics need A's");
  require(options.model == Model::Essential || (!options.intrinsicsA && !options.intrinsicsB),
          "intrinsics are used only by the essential model");
  for (const auto& intrinsics : {options.intrinsicsA, options.intrinsicsB}) {
    require(!intrinsics || isCameraMatrix(*intrinsics), "intrinsics must be [fx s cx; 0 fy cy; 0 0 1] with fx, fy > 0");
  }
  for (const Distortion& lens : {options.distortionA, options.distortionB}) {
    for (const double coefficient : lens.coefficients)
      require(std::isfinite(coefficient), "a lens's distortion must be finite");
  }
  require(!options.multiInstance || (options.model != Model::Fundamental && options.model != Model::Essential),
          "several instances cannot share a fundamental or essential matrix");
  require(!options.guess || (options.guess->allFinite() && options.guess->determinant() != 0),
          "the guess must be a finite matrix that has an inverse");
  require(options.guessError >= 0 && (options.guess || options.guessError == 0),
          "the guess's error must not be negative, and needs a guess");
  require(options.threads >= 0, "the number of threads must not be negative");
  require(options.timeLimit >= 0, "the time limit must not be negative");
  for (const GivenMatch& match : options.given)
    require(match.a.allFinite() && match.b.allFinite() && std::isfinite(match.score), "given matches must be finite");
  require(options.align || (!options.guess && !options.mirror && options.given.empty()),
          "a guess, given matches and the search for a mirror image need alignment");
}

}  // namespace affmatch
