#pragma once

#include <filesystem>
#include <vector>

#include "affmatch/matching/options.hpp"

/// They throw FileError with the file and the cause.
namespace affmatch {

/// Another matcher's matches, for MatchOptions::given: rows of x and y in A and in B, and perhaps a score, as text,
/// CSV, our JSON, or NumPy's .npy or .npz. docs/formats.md has the layouts.
std::vector<GivenMatch> readMatches(const std::filesystem::path& path);

/// For MatchOptions::guess: what readMatrix reads, the two rows of an affine transform, or the JSON of any result with
/// matches.
Eigen::Matrix3d readGuess(const std::filesystem::path& path);

}  // namespace affmatch
