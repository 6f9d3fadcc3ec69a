#pragma once

#include <benchmark/benchmark.h>

#include <algorithm>
#include <map>
#include <string>
#include <vector>

namespace affmatch::bench {

/// Prints each benchmark's statistics, and keeps its least time. A busy machine only ever adds to a time.
class BestTimes : public benchmark::ConsoleReporter {
 public:
  BestTimes() : ConsoleReporter(OO_Tabular) {}

  void ReportRuns(const std::vector<Run>& runs) override {
    for (const Run& run : runs) {
      if (run.aggregate_name == "median") ConsoleReporter::ReportRuns({run});
      if (run.run_type != Run::RT_Iteration) continue;
      double& best = times_.emplace(run.run_name.function_name, run.GetAdjustedRealTime()).first->second;
      best = std::min(best, run.GetAdjustedRealTime());
    }
  }

  /// Runs the registered benchmarks several times, in turn, so that all see the same machine.
  void runAll(const char* program) {
    std::vector<std::string> words{program, "--benchmark_repetitions=7", "--benchmark_enable_random_interleaving=true",
                                   "--benchmark_min_time=0.2"};
    std::vector<char*> arguments;
    arguments.reserve(words.size());
    for (std::string& word : words) arguments.push_back(word.data());
    auto count = static_cast<int>(arguments.size());
    benchmark::Initialize(&count, arguments.data());
    benchmark::RunSpecifiedBenchmarks(this);
  }

  double ratio(const std::string& slower, const std::string& faster) const {
    return times_.at(slower) / times_.at(faster);
  }

 private:
  std::map<std::string, double> times_;
};

}  // namespace affmatch::bench
