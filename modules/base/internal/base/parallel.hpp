#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <exception>
#include <opencv2/core/utility.hpp>
#include <vector>

namespace affmatch::detail {

/// While it lives, the loops below that this thread starts use at most `threads` threads. 0 sets no limit.
class ThreadLimit {
 public:
  explicit ThreadLimit(int threads) : before_(current()) { current() = threads > 0 ? threads : before_; }
  ~ThreadLimit() { current() = before_; }
  ThreadLimit(const ThreadLimit&) = delete;
  ThreadLimit& operator=(const ThreadLimit&) = delete;

  static int& current() {
    thread_local int limit = 0;
    return limit;
  }

 private:
  int before_;
};

/// Calls body(begin, end) for consecutive chunks of `grain` items, on OpenCV's threads.
/// The chunks do not depend on the number of threads, so neither do the results.
template <class Body>
void parallelChunks(std::size_t count, std::size_t grain, const Body& body) {
  const auto chunks = static_cast<int>((count + grain - 1) / grain);
  const auto run = [&](const cv::Range& range) {
    for (int chunk = range.start; chunk < range.end; ++chunk) body(chunk * grain, std::min(count, (chunk + 1) * grain));
  };
  const int limit = ThreadLimit::current();
  if (chunks > 1 && limit != 1) {
    cv::parallel_for_({0, chunks}, run, limit > 0 && limit < cv::getNumThreads() ? limit : -1);
  } else {
    run({0, chunks});
  }
}

template <class Body>
void parallelFor(std::size_t count, std::size_t grain, const Body& body) {
  parallelChunks(count, grain, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) body(i);
  });
}

/// As parallelFor, for a body that may throw: some of OpenCV's thread pools would lose the exception's type.
template <class Body>
void parallelTasks(std::size_t count, std::size_t grain, const Body& body) {
  std::vector<std::exception_ptr> errors(count);
  parallelFor(count, grain, [&](std::size_t i) {
    try {
      body(i);
    } catch (...) {
      errors[i] = std::current_exception();
    }
  });
  for (const std::exception_ptr& error : errors) {
    if (error) std::rethrow_exception(error);
  }
}

/// {work(0), work(1)}, for work that has parallel loops of its own. With few threads each half takes one, so that
/// their serial parts overlap too.
template <class Work>
auto forBoth(const Work& work) {
  constexpr int kFewThreads = 2;
  std::array<decltype(work(0)), 2> results;
  parallelTasks(2, cv::getNumThreads() <= kFewThreads ? 1 : 2, [&](std::size_t side) { results[side] = work(side); });
  return results;
}

/// Calls body(begin, end, found) for each chunk, and joins what they found in order.
template <class Item, class Body>
std::vector<Item> parallelCollect(std::size_t count, std::size_t grain, const Body& body) {
  std::vector<std::vector<Item>> parts((count + grain - 1) / grain);
  parallelChunks(count, grain, [&](std::size_t begin, std::size_t end) { body(begin, end, parts[begin / grain]); });
  std::size_t total = 0;
  for (const auto& part : parts) total += part.size();
  std::vector<Item> joined;
  joined.reserve(total);
  for (const auto& part : parts) joined.insert(joined.end(), part.begin(), part.end());
  return joined;
}

}  // namespace affmatch::detail
