#pragma once

#include <algorithm>
#include <chrono>
#include <vector>

#include "affmatch/matching/result.hpp"
#include "features/report_progress.hpp"

namespace affmatch::detail {

inline constexpr double kDetectionShare = 0.4;  ///< Of the work, for progress reports.

/// Times the stages, reports each one's start, and keeps the time limit.
class StageTimer {
 public:
  explicit StageTimer(const MatchOptions& options) : progress_(options.progress), limit_(options.timeLimit) {}

  template <class Work>
  auto run(const char* stage, double done, const Work& work) {
    done_ = std::max(done_, done);
    reportProgress(progress_, stage, done_);
    const double start = elapsed();
    auto result = work();
    auto entry = std::find_if(times_.begin(), times_.end(), [&](const StageTime& time) { return time.stage == stage; });
    if (entry == times_.end()) entry = times_.insert(entry, {stage, 0});
    entry->seconds += elapsed() - start;
    return result;
  }

  /// Seconds since the call began.
  double elapsed() const { return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count(); }

  /// Whether work that takes so many seconds would end in time. If not, the caller must leave it out.
  bool hasTimeFor(double seconds) {
    const bool enough =
        limit_ == 0 || elapsed() + seconds < limit_ - std::min(kLastStepsShare * limit_, kLastStepsSeconds);
    cutShort_ |= !enough;
    return enough;
  }
  bool wasCutShort() const { return cutShort_; }

  MatchResult finish(MatchResult result) {
    reportProgress(progress_, "done", 1);
    result.times = times_;
    return result;
  }

 private:
  // The last fit and the selection cannot be left out, and take no more than either of these.
  static constexpr double kLastStepsShare = 0.35;  // of the limit
  static constexpr double kLastStepsSeconds = 0.06;

  const ProgressCallback& progress_;
  double limit_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  bool cutShort_ = false;
  double done_ = 0;
  std::vector<StageTime> times_;
};

}  // namespace affmatch::detail
