#pragma once

#include "benchmark/data_set.hpp"
#include "benchmark/scores.hpp"

namespace affmatch::detail {

MatcherScores judge(const MatchResult& answer, const TestPair& pair, cv::Size sizeA, cv::Size sizeB, double tolerance);

}  // namespace affmatch::detail
