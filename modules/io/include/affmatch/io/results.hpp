#pragma once

#include <string>

#include "affmatch/evaluation/repeatability.hpp"
#include "affmatch/matching/result.hpp"
#include "affmatch/matching/transfer.hpp"
#include "affmatch/registration/registration.hpp"

/// Results as the JSON of docs/formats.md. They hold no times, so the same input gives the same bytes.
namespace affmatch {

/// An image as a file of results names it.
struct ImageLabel {
  std::string name;
  cv::Size size;
};

std::string toJson(const MatchResult& result);
std::string toJson(const MatchResult& result, const ImageLabel& a, const ImageLabel& b);
/// A row for each match, under a header.
std::string toCsv(const MatchResult& result);
/// A row for each point, in the order in which they were given.
std::string toJson(const TransferResult& result);
std::string toCsv(const TransferResult& result);
/// The field in Middlebury's .flo format, with 1e10 where it is unknown.
std::string toFlo(const Registration& registration);

std::string toJson(const Repeatability& result, const RepeatabilityOptions& options = {});

}  // namespace affmatch
