#pragma once

#include <cstdio>

#include "affmatch/matching/result.hpp"

namespace affmatch::cli {

/// What was found, how far to trust it, and the time that it took, for a terminal.
void printSummary(const MatchResult& result, std::FILE* out, const char* unit = "px");

/// A line for each round of the search: what was proposed, how many matches stood afterwards, and what it cost.
void printRounds(const MatchResult& result, std::FILE* out);

}  // namespace affmatch::cli
