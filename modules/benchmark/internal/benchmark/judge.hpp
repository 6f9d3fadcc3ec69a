#pragma once

#include "affmatch/registration/registration.hpp"
#include "benchmark/data_set.hpp"
#include "benchmark/scores.hpp"

namespace affmatch::detail {

/// For each pixel of B, the offset to its place in A: infinite where it has none, and NaN where that is not known.
/// Throws FileError, also if it is not of B's size.
cv::Mat2f readTrueField(const std::filesystem::path& file, cv::Size sizeB);

/// `trueField` is needed only by Truth::PerPixel.
MatcherScores judge(const MatchResult& answer, const TestPair& pair, cv::Size sizeA, cv::Size sizeB, double tolerance,
                    const cv::Mat2f& trueField = {});

/// Of a registration whose fixed image is B.
FieldScores judgeField(const Registration& registration, const cv::Mat2f& trueField);

}  // namespace affmatch::detail
