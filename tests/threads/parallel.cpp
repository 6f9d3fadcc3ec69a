#include "threads/parallel.hpp"

#include <atomic>
#include <chrono>

#include <numeric>
#include <thread>
#include <utility>

#include "support/checks.hpp"

using namespace affmatch;
using namespace affmatch::detail;

BOOST_AUTO_TEST_SUITE(threads)

BOOST_AUTO_TEST_CASE(parallel_work_keeps_its_order_and_its_errors) {
  std::vector<std::size_t> expected(1000);
  std::iota(expected.begin(), expected.end(), 0);
  const auto count = [](std::size_t begin, std::size_t end, std::vector<std::size_t>& found) {
    while (begin < end) found.push_back(begin++);
  };
  BOOST_CHECK(parallelCollect<std::size_t>(1000, 7, count) == expected);
  const auto fail = [](std::size_t i) {
    if (i >= 40) throw std::out_of_range(std::to_string(i));
  };
  BOOST_TEST(test::errorOf([&] { parallelFor(100, 1, fail); }) == "40");
}

BOOST_AUTO_TEST_CASE(a_thread_limit_holds_for_its_scope) {
  {
    const ThreadLimit limit(1);
    std::vector<std::thread::id> workers(2000);
    parallelFor(workers.size(), 1, [&](std::size_t i) {
      workers[i] = std::this_thread::get_id();
      std::this_thread::yield();
    });
    BOOST_TEST(std::count(workers.begin(), workers.end(), std::this_thread::get_id()) == 2000);
  }
  BOOST_TEST(ThreadLimit::current() == 0);
}

BOOST_AUTO_TEST_CASE(a_loop_within_one_half_gets_the_other_halfs_thread) {
  const auto wanted = static_cast<std::size_t>(std::min(2, threadCount()));
  const auto giveUp = std::chrono::steady_clock::now() + std::chrono::seconds(20);
  std::atomic<std::size_t> begun = 0, met = 0;
  parallelInvoke([] {},
                 [&] {
                   runTasks(wanted, [&](std::size_t /*i*/) {
                     ++begun;
                     while (begun < wanted && std::chrono::steady_clock::now() < giveUp) std::this_thread::yield();
                     met += begun == wanted ? 1 : 0;
                   });
                 });
  BOOST_TEST(met == wanted);
}

BOOST_AUTO_TEST_CASE(a_thread_never_begins_a_job_within_another) {
  std::atomic<int> nested = 0, steps = 0;
  parallelJobs(200, [&](std::size_t /*job*/) {
    thread_local bool busy = false;
    nested += std::exchange(busy, true) ? 1 : 0;
    runTasks(20, [&](std::size_t /*i*/) { ++steps, std::this_thread::yield(); });
    busy = false;
  });
  BOOST_TEST((nested == 0 && steps == 4000));
}

BOOST_AUTO_TEST_CASE(work_with_loops_of_its_own_is_done_once_for_all_tasks) {
  std::array<Once, 20> made;
  std::array<std::atomic<int>, 20> steps{};
  std::atomic<int> unfinished = 0;
  runTasks(2000, [&](std::size_t i) {
    made[i % 20].call([&] { runTasks(50, [&](std::size_t /*k*/) { ++steps[i % 20], std::this_thread::yield(); }); });
    unfinished += steps[i % 20] == 50 ? 0 : 1;
  });
  BOOST_TEST(unfinished == 0);
}

BOOST_AUTO_TEST_SUITE_END()
