#include "pair/ablation.hpp"

#include <cstdio>
#include <cstdlib>
#include <mutex>
#include <set>
#include <string>

namespace affmatch::detail {

bool isEnabled(const char* part) {
  if (!AFFMATCH_ABLATION) return true;
  const char* const without = std::getenv("AFFMATCH_WITHOUT");
  if (without == nullptr) return true;
  static std::mutex mutex;
  static std::set<std::string> reported;
  const std::lock_guard lock(mutex);
  if (reported.insert(part).second) std::fprintf(stderr, "used %s\n", part);
  return ("," + std::string(without) + ",").find("," + std::string(part) + ",") == std::string::npos;
}

}  // namespace affmatch::detail
