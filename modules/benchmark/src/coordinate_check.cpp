#include "coordinate_check.hpp"

#include <Eigen/LU>

#include "benchmark/judge.hpp"
#include "matching/usual_sizes.hpp"
#include "models/normalisation.hpp"

namespace affmatch::detail {

MatchResult mappedBy(const Eigen::Matrix3d& toA, const Eigen::Matrix3d& toB, MatchResult result) {
  if (toA.isIdentity(0) && toB.isIdentity(0)) return result;
  for (Match& match : result.matches)
    std::tie(match.a.centre, match.b.centre) =
        std::pair(projected(match.a.centre, toA), projected(match.b.centre, toB));
  if (!result.model) return result;
  result.model->matrix = pulledBack(result.model->kind, result.model->matrix, toA.inverse(), toB.inverse());
  result.model->pose.reset();  // the cameras' axes may have turned
  return result;
}

CoordinateCheck checkCoordinates(const std::vector<Match>& matches, const std::array<FilePixels, 2>& pixels,
                                 const TestPair& pair) {
  constexpr double kClearGain = 0.2;  // in the share of accurate matches
  constexpr double kAccurate = 2;     // pixels
  CoordinateCheck check;
  const auto &a = pixels[0], &b = pixels[1];
  for (const Match& match : matches) {
    check.reach = std::max({check.reach, match.a.centre.x() / a.size.width, match.a.centre.y() / a.size.height,
                            match.b.centre.x() / b.size.width, match.b.centre.y() / b.size.height});
  }
  if (pair.truth > Truth::Pose) return check;
  const auto precisionFrom = [&](cv::Size inA, cv::Size inB) {
    MatchResult result;
    result.matches = matches;
    result = mappedBy(a.toScored * resizing(inA, a.size), b.toScored * resizing(inB, b.size), std::move(result));
    return judge(result, pair, a.size, b.size, kAccurate).precision;
  };
  double toBeat = precisionFrom(a.size, b.size) + kClearGain;
  for (const auto& [inA, inB] : usualResizings(a.size, b.size)) {
    if (const double precision = toBeat < 1 ? precisionFrom(inA, inB) : 0; precision > toBeat)
      std::tie(toBeat, check.likelySize) = std::pair(precision, inA);
  }
  return check;
}

}  // namespace affmatch::detail
