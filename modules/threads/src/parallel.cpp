#include "threads/parallel.hpp"

#include <oneapi/tbb/collaborative_call_once.h>
#include <oneapi/tbb/info.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include <exception>
#include <map>
#include <mutex>
#include <opencv2/core/utility.hpp>

namespace affmatch::detail {

int& ThreadLimit::current() {
  thread_local int limit = 0;
  return limit;
}

int threadCount() {
  static const int kProcessors = tbb::info::default_concurrency();
  const int limit = ThreadLimit::current();
  return std::clamp(cv::getNumThreads(), 1, limit > 0 ? std::min(limit, kProcessors) : kProcessors);
}

void runTasks(std::size_t count, const std::function<void(std::size_t)>& task) {
  const int threads = count > 1 ? threadCount() : 1;
  if (threads == 1) {
    for (std::size_t i = 0; i < count; ++i) task(i);
    return;
  }
  // oneTBB would answer an exception by cancelling the nested loops, whose callers would go on with half a result.
  std::mutex mutex;
  std::map<std::size_t, std::exception_ptr> errors;
  const auto guarded = [&](std::size_t i) {
    try {
      const ThreadLimit limit(threads);
      task(i);
    } catch (...) {
      const std::lock_guard lock(mutex);
      errors[i] = std::current_exception();
    }
  };
  const auto loop = [&] {
    tbb::task_group_context uncancelled(tbb::task_group_context::isolated);
    tbb::parallel_for(std::size_t{0}, count, guarded, tbb::simple_partitioner(), uncancelled);
  };
  if (tbb::this_task_arena::max_concurrency() == threads) {
    loop();
  } else {
    thread_local std::map<int, tbb::task_arena> arenas;
    arenas.try_emplace(threads, threads).first->second.execute(loop);
  }
  if (!errors.empty()) std::rethrow_exception(errors.begin()->second);
}

void parallelJobs(std::size_t count, const std::function<void(std::size_t)>& job) {
  runTasks(count, [&](std::size_t i) { tbb::this_task_arena::isolate([&] { job(i); }); });
}

struct Once::Flag : tbb::collaborative_once_flag {};

Once::Once() : flag_(std::make_unique<Flag>()) {}
Once::~Once() = default;

void Once::run(const std::function<void()>& work) {
  tbb::collaborative_call_once(*flag_, work);
  done_.store(true, std::memory_order_release);
}

}  // namespace affmatch::detail
