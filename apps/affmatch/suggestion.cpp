#include "suggestion.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace affmatch::cli {
namespace {

/// Levenshtein's.
std::size_t editDistance(const std::string& first, const std::string& second) {
  std::vector<std::size_t> row(second.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : first) {
    std::size_t diagonal = row[0]++;
    for (std::size_t i = 1; i < row.size(); ++i) {
      const std::size_t replaced = diagonal + (letter == second[i - 1] ? 0 : 1);
      diagonal = std::exchange(row[i], std::min({replaced, row[i] + 1, row[i - 1] + 1}));
    }
  }
  return row.back();
}

}  // namespace

std::string nearestName(const std::string& word, const std::vector<std::string>& names) {
  std::pair<std::size_t, std::string> best(word.size() / 4 + 2, "");
  for (const std::string& name : names)
    best = std::min(best, {word.size() > 3 && name.rfind(word, 0) == 0 ? 1 : editDistance(word, name), name});
  return best.second;
}

}  // namespace affmatch::cli
