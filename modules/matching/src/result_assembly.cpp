#include "result_assembly.hpp"

#include "geometry/point_grid.hpp"
#include "instances.hpp"
#include "warnings.hpp"

namespace affmatch::detail {

MatchResult assembleResult(const PairState& pair, const std::optional<FittedModel>& model) {
  MatchResult result;
  result.model = model;
  result.matches = matchesOf(pair.matches);
  if (pair.options.multiInstance) {
    const cv::Size size = pair.a.imageSize;
    const Box extent = size.empty() ? boxAround(pair.a.frames) : Box{{0, 0}, {size.width - 1, size.height - 1}};
    pair.timer.run("model", 0.9, [&] { return findInstances(result, extent, pair.options), true; });
  } else {
    renumberRegions(result.matches);
  }
  for (Match& match : result.matches) {  // the features of simulated views are not the caller's
    if (match.featureA >= static_cast<int>(pair.a.frames.size())) match.featureA = -1;
    if (match.featureB >= static_cast<int>(pair.b.frames.size())) match.featureB = -1;
  }
  result.regions = summariseRegions(result.matches);
  result.featureCountA = pair.featureCounts()[0];
  result.featureCountB = pair.featureCounts()[1];
  result.warnings = warningsFor(pair, result);
  return result;
}

}  // namespace affmatch::detail
