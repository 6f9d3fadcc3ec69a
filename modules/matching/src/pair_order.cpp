#include "pair_order.hpp"

#include <opencv2/core.hpp>

#include "verifier.hpp"

namespace affmatch::detail {

bool belongsFirst(const Features& one, const Features& other) {
  const auto keyOf = [](const Features& f) {
    const double brightness = hasPixels(f) ? cv::mean(f.pixels->pyramid().octaves().back()[0].samples)[0] : 0;
    return std::tuple(areaOf(extentOf(f)), brightness, f.frames.size());
  };
  return keyOf(one) > keyOf(other);
}

MatchOptions reversed(MatchOptions options) {
  if (options.intrinsicsB) {
    std::swap(options.intrinsicsA, options.intrinsicsB);
    std::swap(options.distortionA, options.distortionB);
  }
  if (options.guess) options.guess = options.guess->inverse().eval();
  return options;
}

MatchResult reversed(MatchResult result) {
  for (Match& match : result.matches) match = reversed(match);
  result.regions = summariseRegions(result.matches);
  std::swap(result.featureCountA, result.featureCountB);
  if (!result.model) return result;
  FittedModel& model = *result.model;
  model.matrix = inStandardScale(model.kind, Constraint{model.kind, model.matrix}.reversed().matrix);
  if (model.pose) {
    RelativePose& pose = *model.pose;
    pose.essential.transposeInPlace();
    pose.rotation.transposeInPlace();
    pose.translation = -(pose.rotation * pose.translation).eval();
  }
  return result;
}

}  // namespace affmatch::detail
