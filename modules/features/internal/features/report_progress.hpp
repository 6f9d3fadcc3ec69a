#pragma once

#include "affmatch/features/progress.hpp"

namespace affmatch::detail {

/// Tells the callback, if any, and throws Cancelled if it declines.
inline void reportProgress(const ProgressCallback& progress, const char* stage, double done) {
  if (progress && !progress(stage, done)) throw Cancelled();
}

}  // namespace affmatch::detail
