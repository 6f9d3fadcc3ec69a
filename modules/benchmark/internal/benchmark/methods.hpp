#pragma once

#include <functional>
#include <opencv2/core/mat.hpp>

#include "affmatch/matching/result.hpp"
#include "benchmark/protocol.hpp"

/// The matchers and detectors that a benchmark runs: built in, as commands, or as the caller's functions.
namespace affmatch::detail {

inline constexpr const char* kOurMatcher = "affmatch";
/// Under a protocol: with the pair's model and cameras, and so not like for like.
inline constexpr const char* kOurMatcherWithModel = "affmatch-own-model";

/// A method has crashed or hung, or its result cannot be read. Only that pair fails.
class MethodFailure : public std::runtime_error {
  using std::runtime_error::runtime_error;
};

struct MethodImage {
  cv::Mat pixels;
  std::filesystem::path file = {};  ///< Empty unless it holds just these pixels.
};

template <class Signature>
struct Method {
  std::string name;
  std::string settings;  ///< All that its results depend on, beside the images. If it is empty, they are not cached.
  std::function<Signature> run;
};

/// Gives its matches' points and scores, and perhaps a model and warnings.
using MatcherMethod = Method<MatchResult(const MethodImage&, const MethodImage&, const TestPair&)>;
using DetectorMethod = Method<Features(const MethodImage&)>;

/// Ours, or OpenCV's "sift" or "orb", which give their tentative matches. Throws std::invalid_argument for other names.
MatcherMethod builtInMatcher(const std::string& name, const MatchOptions& options,
                             const std::optional<Protocol>& protocol);

/// Ours by their names, or without "-affine" as circles; OpenCV's as they are, or with "-affine" under our shapes and
/// descriptors. Throws std::invalid_argument for other names.
DetectorMethod builtInDetector(const std::string& name, int maxRegions, bool adaptShape);

/// `definition` is NAME=COMMAND, with {a}, {b} and {out} for a matcher, and {image} and {out} for a detector. No shell
/// runs it. Throws std::invalid_argument.
MatcherMethod matcherCommand(const std::string& definition, double timeoutSeconds);
DetectorMethod detectorCommand(const std::string& definition, double timeoutSeconds);

/// Adds a match that has only its points and a score.
void addMatch(const GivenMatch& given, MatchResult& result);

/// The usual end of a baseline's pipeline: a model and its inliers, or nothing if those are few.
MatchResult inliersOf(MatchResult tentative, const Estimator& estimator, const TestPair& pair,
                      const std::array<cv::Size, 2>& sizes);

}  // namespace affmatch::detail
