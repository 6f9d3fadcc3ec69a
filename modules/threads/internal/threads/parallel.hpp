#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <cstddef>
#include <functional>
#include <iterator>
#include <memory>
#include <vector>

/// Loops on oneTBB's work-stealing scheduler. They may be nested: an idle thread helps with whichever loop has work.
/// The chunks never depend on the number of threads, so neither do the results.
namespace affmatch::detail {

/// While it lives, the loops that this thread starts use at most `threads` threads, and so do those nested in them.
/// 0 sets no limit.
class ThreadLimit {
 public:
  explicit ThreadLimit(int threads) : before_(current()) { current() = threads > 0 ? threads : before_; }
  ~ThreadLimit() { current() = before_; }
  ThreadLimit(const ThreadLimit&) = delete;
  ThreadLimit& operator=(const ThreadLimit&) = delete;

  static int& current();

 private:
  int before_;
};

/// OpenCV's number of threads, or the limit if that is lower.
int threadCount();

/// Calls task(i) for each i below `count`. If tasks throw, so does this, with the exception of the first of them.
void runTasks(std::size_t count, const std::function<void(std::size_t)>& task);

/// The same for large independent jobs, such as whole pairs. A thread that waits for a loop usually takes on any other
/// task meanwhile, but it never begins one job within another. That bounds their memory, and lets them hold locks.
void parallelJobs(std::size_t count, const std::function<void(std::size_t)>& job);

/// As std::call_once, but the threads that wait help with the loops of the one that works.
class Once {
 public:
  Once();
  ~Once();

  template <class Work>
  void call(const Work& work) {
    if (!done_.load(std::memory_order_acquire)) run(work);
  }

 private:
  struct Flag;
  void run(const std::function<void()>& work);

  std::unique_ptr<Flag> flag_;
  std::atomic<bool> done_ = false;
};

/// Calls body(begin, end) for consecutive chunks of `grain` items.
template <class Body>
void parallelChunks(std::size_t count, std::size_t grain, const Body& body) {
  runTasks((count + grain - 1) / grain,
           [&](std::size_t chunk) { body(chunk * grain, std::min(count, (chunk + 1) * grain)); });
}

template <class Body>
void parallelFor(std::size_t count, std::size_t grain, const Body& body) {
  parallelChunks(count, grain, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) body(i);
  });
}

/// Calls the functions side by side.
template <class... Work>
void parallelInvoke(const Work&... work) {
  const std::array<std::function<void()>, sizeof...(Work)> all{std::cref(work)...};
  runTasks(all.size(), [&](std::size_t i) { all[i](); });
}

/// {work(0), work(1)}.
template <class Work>
auto forBoth(const Work& work) {
  std::array<decltype(work(0)), 2> results;
  runTasks(2, [&](std::size_t side) { results[side] = work(side); });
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
  for (auto& part : parts) std::move(part.begin(), part.end(), std::back_inserter(joined));
  return joined;
}

}  // namespace affmatch::detail
