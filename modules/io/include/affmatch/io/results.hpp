#pragma once

#include <string>

#include "affmatch/evaluation/repeatability.hpp"
#include "affmatch/matching/result.hpp"

/// Results as the JSON of docs/formats.md. They hold no times, so the same input gives the same bytes.
namespace affmatch {

std::string toJson(const MatchResult& result);
std::string toJson(const Repeatability& result, const RepeatabilityOptions& options = {});

}  // namespace affmatch
