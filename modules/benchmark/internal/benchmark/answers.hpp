#pragma once

#include <opencv2/core/mat.hpp>

#include "affmatch/matching/result.hpp"
#include "benchmark/data_set.hpp"

/// Each matcher's result for a pair: its matches' points, and a homography or a pose, as the pair's ground truth is.
namespace affmatch::detail {

/// Throws std::invalid_argument, listing the names.
void checkMatcherName(const std::string& name);

MatchResult runMatcher(const std::string& name, const cv::Mat& a, const cv::Mat& b, const TestPair& pair,
                       MatchOptions options, bool ourEstimator = false);

/// Throws FileError if there is none.
std::filesystem::path findMatchFile(const std::filesystem::path& folder, const TestPair& pair);

/// From our JSON, or from rows that start with x and y in A and in B. A model is fitted if the file has none.
MatchResult readAnswer(const std::filesystem::path& file, const TestPair& pair);

}  // namespace affmatch::detail
