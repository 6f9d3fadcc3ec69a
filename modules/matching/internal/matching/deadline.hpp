#pragma once

#include <algorithm>
#include <chrono>
#include <cmath>
#include <functional>

#include "threads/parallel.hpp"

namespace affmatch::detail {

/// The time limit of one call. It can only remove work, so a limit that is never reached changes nothing.
class Deadline {
 public:
  using Clock = std::function<double()>;  ///< Seconds from any origin.

  /// A limit of 0 seconds is none.
  explicit Deadline(double limit = 0, Clock clock = steadySeconds)
      : limit_(limit), clock_(std::move(clock)), start_(clock_()) {}

  double elapsed() const { return clock_() - start_; }

  /// Keeps back time for the steps that follow and cannot be skipped. It replaces any earlier reserve.
  void reserve(double seconds) { reserve_ = std::min(seconds, kMaxReservedShare * limit_); }

  /// Whether work of this duration would end in time. If not, the caller must skip it, and the call is cut short.
  bool allows(double seconds = 0) {
    const bool fits = limit_ == 0 || elapsed() + seconds + reserve_ < limit_;
    cutShort_ |= !fits;
    return fits;
  }

  /// The same for work that usually takes so long on one core, at the pace that has been measured in this call.
  bool allowsUsual(double seconds) { return allows(pace_ * seconds); }
  void measurePace(double seconds, double usualSeconds) { pace_ = kPaceMargin * seconds / usualSeconds; }

  bool wasCutShort() const { return cutShort_; }
  double reserved() const { return reserve_; }

 private:
  static constexpr double kMaxReservedShare = 0.35;  // of the limit
  static constexpr double kPaceMargin = 1.3;

  static double steadySeconds() {
    return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
  }

  double limit_;
  Clock clock_;
  double start_;
  double pace_ = 1 / std::sqrt(threadCount());
  double reserve_ = 0;
  bool cutShort_ = false;
};

}  // namespace affmatch::detail
