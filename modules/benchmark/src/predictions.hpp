#pragma once

#include "benchmark/methods.hpp"
#include "benchmark/scores.hpp"

/// Methods' results in files: other people's, and those of our cache.
namespace affmatch::detail {

/// Throws FileError if there is none.
std::filesystem::path findMatchFile(const std::filesystem::path& folder, const TestPair& pair);

/// Whether it has the name that SuperGlue's script gives it.
bool isSuperGlues(const std::filesystem::path& file, const TestPair& pair);

/// From our JSON, or from any file of matches. Throws FileError.
MatchResult readPrediction(const std::filesystem::path& file, const TestPair& pair);

template <class Result>
struct Prediction {
  Result result;  ///< Empty after a failure.
  Run run = {};
};

struct RunOptions {
  std::filesystem::path cache;  ///< An empty path keeps nothing. Failures are never kept.
  bool timed = true;
};

/// Run a method, unless the cache has its result for these settings and pixels, with a time if one is wanted.
Prediction<MatchResult> predict(const MatcherMethod& method, const MethodImage& a, const MethodImage& b,
                                const TestPair& pair, const RunOptions& options);
Prediction<Features> predict(const DetectorMethod& method, const MethodImage& image, const RunOptions& options);

}  // namespace affmatch::detail
