#pragma once

#include <algorithm>
#include <chrono>
#include <vector>

#include "affmatch/matching/result.hpp"
#include "features/report_progress.hpp"

namespace affmatch::detail {

inline constexpr double kDetectionShare = 0.4;  ///< Of the work, for progress reports.

/// Times the stages, and reports each one's start.
class StageTimer {
 public:
  explicit StageTimer(const ProgressCallback& progress) : progress_(progress) {}

  template <class Work>
  auto run(const char* stage, double done, const Work& work) {
    done_ = std::max(done_, done);
    reportProgress(progress_, stage, done_);
    const auto start = std::chrono::steady_clock::now();
    auto result = work();
    auto entry = std::find_if(times_.begin(), times_.end(), [&](const StageTime& time) { return time.stage == stage; });
    if (entry == times_.end()) entry = times_.insert(entry, {stage, 0});
    entry->seconds += std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    return result;
  }

  MatchResult finish(MatchResult result) {
    reportProgress(progress_, "done", 1);
    result.times = times_;
    return result;
  }

 private:
  const ProgressCallback& progress_;
  double done_ = 0;
  std::vector<StageTime> times_;
};

}  // namespace affmatch::detail
