#include "affmatch/matching/match.hpp"

#include "impose_model.hpp"
#include "result_assembly.hpp"
#include "search.hpp"

namespace affmatch {
namespace {

MatchResult runPipeline(const Features& a, const Features& b, const MatchOptions& options, detail::StageTimer& timer) {
  detail::PairState pair(a, b, options, timer);
  detail::search(pair);
  std::optional<FittedModel> model;
  if (options.model == Model::None || options.multiInstance) {
    pair.complete();
  } else {
    model = detail::imposeModel(pair);
  }
  return detail::assembleResult(pair, model);
}

}  // namespace

MatchResult matchImages(const cv::Mat& imageA, const cv::Mat& imageB, const MatchOptions& options, const cv::Mat& maskA,
                        const cv::Mat& maskB) {
  validate(options);
  detail::StageTimer timer(options.progress);
  const auto detect = [&](const cv::Mat& image, const cv::Mat& mask, double done) {
    return timer.run("features", done, [&] {
      return detectFeatures(image, detectionOptions(options, {image.cols, image.rows}), mask);
    });
  };
  const Features a = detect(imageA, maskA, 0);
  const Features b = detect(imageB, maskB, detail::kDetectionShare / 2);
  return runPipeline(a, b, options, timer);
}

MatchResult matchFeatures(const Features& a, const Features& b, const MatchOptions& options) {
  validate(options);
  detail::requireMatchable(a, true);
  detail::requireMatchable(b, true);
  detail::StageTimer timer(options.progress);
  return runPipeline(a, b, options, timer);
}

}  // namespace affmatch
