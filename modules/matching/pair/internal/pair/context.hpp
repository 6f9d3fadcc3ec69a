#pragma once

#include <algorithm>
#include <vector>

#include "affmatch/matching/result.hpp"
#include "features/report_progress.hpp"
#include "matching/deadline.hpp"

namespace affmatch::detail {

/// Times the stages, and reports each one's start to the progress callback.
class StageTimer {
 public:
  explicit StageTimer(const MatchOptions& options) : progress_(options.progress) {}

  /// `done` is the share of the whole call that is taken to lie behind.
  template <class Work>
  auto run(const char* stage, double done, const Work& work) {
    done_ = std::max(done_, done);
    reportProgress(progress_, stage, done_);
    const double start = stopwatch_.elapsed();
    auto result = work();
    auto entry = std::find_if(times_.begin(), times_.end(), [&](const StageTime& time) { return time.stage == stage; });
    if (entry == times_.end()) entry = times_.insert(entry, {stage, 0});
    entry->seconds += stopwatch_.elapsed() - start;
    return result;
  }

  MatchResult finish(MatchResult result) {
    reportProgress(progress_, "done", 1);
    result.times = times_;
    return result;
  }

 private:
  const ProgressCallback& progress_;
  Deadline stopwatch_;
  double done_ = 0;
  std::vector<StageTime> times_;
};

/// What one call keeps track of beside its input.
struct Context {
  Context(const MatchOptions& options, Deadline& limit) : timer(options), deadline(limit) {}

  StageTimer timer;
  Deadline& deadline;
};

}  // namespace affmatch::detail
