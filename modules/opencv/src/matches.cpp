#include "affmatch/features/opencv_types.hpp"
#include "affmatch/opencv/adapters.hpp"

namespace affmatch {

OpenCvMatches toOpenCv(const MatchResult& result) {
  OpenCvMatches converted;
  for (const Match& match : result.matches) {
    const auto index = static_cast<int>(converted.matches.size());
    converted.matches.emplace_back(index, index, static_cast<float>(1 - match.score));
    converted.pointsA.push_back(converted.keypointsA.emplace_back(toKeyPoint(match.a)).pt);
    converted.pointsB.push_back(converted.keypointsB.emplace_back(toKeyPoint(match.b)).pt);
  }
  return converted;
}

}  // namespace affmatch
