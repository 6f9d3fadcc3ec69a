#include "affmatch/matching/transfer.hpp"

#include <stdexcept>

#include "features/peaks.hpp"
#include "matching/match_prepared.hpp"
#include "matching/small_motion.hpp"
#include "threads/parallel.hpp"
#include "verification/localisation.hpp"

namespace affmatch {
namespace detail {
namespace {

constexpr double kMatchingShare = 0.8;     // of a transfer's progress
constexpr double kSecondsPerPoint = 2e-5;  // to localise it

/// The matches that predict the points: those that grow from a small motion, unless a wide search finds clearly more.
MatchResult predictingMatches(const Features& a, const Features& b, const MatchOptions& options, Deadline& deadline) {
  constexpr double kMinFoundShare = 1.0 / 3;  // of the probes; chance finds fewer
  constexpr double kWholeFoundShare = 0.8;    // from which no surface is left for a wide search to find
  constexpr double kClearlyMore = 1.1;
  constexpr double kPeakSpacing = 6;  // coarse steps
  if (options.guess || !options.given.empty() || options.motion == Motion::Moving || !hasPixels(a) || !hasPixels(b))
    return matchChecked(a, b, options, deadline);
  const Pyramid& pyramid = a.pixels->pyramid();
  std::vector<Eigen::Vector2d> peaks = findSpreadPeaks(pyramid, kPeakSpacing * coarseStepOf(pyramid));
  peaks.erase(std::remove_if(peaks.begin(), peaks.end(), [&](const auto& peak) { return !a.pixels->contains(peak); }),
              peaks.end());
  const SmallMotion motion = findSmallMotion(pyramid, b.pixels->pyramid(), peaks);
  if (motion.foundShare < kMinFoundShare) return matchChecked(a, b, options, deadline);

  MatchResult near = matchChecked(a, b, options, deadline, motion.seeds);
  if (motion.foundShare < kWholeFoundShare && deadline.allows()) {
    MatchResult wide = matchChecked(a, b, options, deadline);
    if (static_cast<double>(wide.matches.size()) > kClearlyMore * static_cast<double>(near.matches.size())) return wide;
  }
  if (motion.tied && !near.matches.empty()) {
    near.confidence /= 2;
    near.warnings.push_back({WarningKind::Ambiguous,
                             "A pattern repeats, and has moved by about half its period, so another motion fits as "
                             "well. Give a guess, or rough positions."});
  }
  return near;
}

}  // namespace
}  // namespace detail

const char* toString(TransferStatus status) {
  constexpr std::array kStatusNames{"verified", "not-visible", "little-texture", "not-found"};
  return kStatusNames.at(static_cast<std::size_t>(status));
}

TransferResult transferPoints(const Features& a, const Features& b, const std::vector<Eigen::Vector2d>& pointsA,
                              const TransferOptions& options) {
  const auto require = [](bool condition, const char* cause) {
    if (!condition) throw std::invalid_argument(cause);
  };
  MatchOptions matching = options.matching;
  require(a.pixels && b.pixels, "a transfer needs the pixels; withImage adds them");
  require(matching.align && matching.guidedMatches && !matching.multiInstance,
          "a transfer needs alignment and guided matches, and has one instance");
  require(options.roughB.empty() || options.roughB.size() == pointsA.size(),
          "there must be one rough position for each point");
  for (std::size_t i = 0; i < pointsA.size(); ++i) {
    require(pointsA[i].allFinite(), "the points must be finite");
    if (!options.roughB.empty() && options.roughB[i].allFinite())
      matching.given.push_back({pointsA[i], options.roughB[i]});
  }
  const detail::ThreadLimit threads(matching.threads);
  detail::Deadline deadline(matching.timeLimit);
  detail::Context context(options.matching, deadline);
  matching.progress = [&](const std::string& stage, double done) {
    return stage == "done" || context.timer.run(stage.c_str(), detail::kMatchingShare * done, [] { return true; });
  };
  deadline.reserve(detail::kSecondsPerPoint * static_cast<double>(pointsA.size()));
  TransferResult result{{}, detail::predictingMatches(a, b, matching, deadline)};
  deadline.reserve(0);
  for (const detail::Localised& one :
       detail::localise({a, b, matching}, result.matches, pointsA, options.roughB, context))
    result.points.push_back(one.point);
  std::vector<Warning>& warnings = result.matches.warnings;
  const auto isCutShort = [](const Warning& warning) { return warning.kind == WarningKind::CutShort; };
  if (deadline.wasCutShort() && std::none_of(warnings.begin(), warnings.end(), isCutShort))
    warnings.push_back(
        {WarningKind::CutShort, "The time limit ended the search, so some points may not have been tried."});
  detail::reportProgress(options.matching.progress, "done", 1);
  return result;
}

TransferResult transferPoints(const cv::Mat& imageA, const cv::Mat& imageB, const std::vector<Eigen::Vector2d>& pointsA,
                              const TransferOptions& options) {
  const detail::ThreadLimit threads(options.matching.threads);
  return transferPoints(withImage({}, imageA, options.maskA), withImage({}, imageB, options.maskB), pointsA, options);
}

}  // namespace affmatch
