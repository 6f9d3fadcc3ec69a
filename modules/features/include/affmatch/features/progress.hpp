#pragma once

#include <functional>
#include <stdexcept>
#include <string>

namespace affmatch {

/// Told the stage that is starting and the share of the call that is done, from 0 to 1. Return false to cancel.
/// It is called on the caller's thread.
using ProgressCallback = std::function<bool(const std::string& stage, double done)>;

/// Thrown by a call whose progress callback returned false.
class Cancelled : public std::runtime_error {
 public:
  Cancelled() : std::runtime_error("cancelled") {}
};

}  // namespace affmatch
