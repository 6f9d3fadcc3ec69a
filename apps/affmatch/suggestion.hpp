#pragma once

#include <string>
#include <vector>

namespace affmatch::cli {

/// The name that a mistyped word is nearest to, or an empty string if none is near.
std::string nearestName(const std::string& word, const std::vector<std::string>& names);

}  // namespace affmatch::cli
