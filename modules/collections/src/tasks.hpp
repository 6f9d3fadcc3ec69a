#pragma once

#include <optional>

#include "archive.hpp"
#include "collections/workers.hpp"
#include "records.hpp"

namespace affmatch::detail {

/// An image, as a task names it.
struct ImageFile {
  std::string path;
  double maxMegapixels = 0;
  std::string mask = {};

  auto fields() { return std::tie(path, maxMegapixels, mask); }
};

enum class TaskKind : std::int32_t { Extract, Match, FindAnchors, Align, Describe };

struct ExtractTask {
  static constexpr TaskKind kKind = TaskKind::Extract;
  using Result = Extraction;
  ImageFile image;
  Preset preset = Preset::Default;
  std::int32_t maxRegions = 0;

  auto fields() { return std::tie(image, preset, maxRegions); }
};

struct MatchTask {
  static constexpr TaskKind kKind = TaskKind::Match;
  using Result = MatchedPair;
  ImageFile imageA, imageB;
  Extraction a, b;
  std::vector<Tie> guess;  ///< What other pairs predict.
  bool inFull = false;     ///< With synthesised views, and on structure.
  CalibratedCamera cameraA = {}, cameraB = {};

  auto fields() { return std::tie(imageA, imageB, a, b, guess, inFull, cameraA, cameraB); }
};

/// Corners and blobs, at most one in each square of `spacing` pixels.
struct FindAnchorsTask {
  static constexpr TaskKind kKind = TaskKind::FindAnchors;
  using Result = std::vector<Place>;
  ImageFile image;
  double spacing = 0;

  auto fields() { return std::tie(image, spacing); }
};

/// Gives each guess its exact place, or one that is not finite.
struct AlignTask {
  static constexpr TaskKind kKind = TaskKind::Align;
  using Result = std::vector<Place>;
  ImageFile anchor, target;
  std::vector<Tie> guesses;

  auto fields() { return std::tie(anchor, target, guesses); }
};

struct DescribeTask {
  static constexpr TaskKind kKind = TaskKind::Describe;
  using Result = std::string;
  ImageFile image;
  std::vector<Place> frames;

  auto fields() { return std::tie(image, frames); }
};

/// A task's result, or why an image of it could not be read.
template <class Result>
struct Outcome {
  std::string problem;
  Result result;

  auto fields() { return std::tie(problem, result); }
};

template <class Task>
std::vector<Outcome<typename Task::Result>> runTasks(const Executor& executor, const std::vector<Task>& tasks) {
  std::vector<std::string> packets;
  packets.reserve(tasks.size());
  for (const Task& task : tasks) packets.push_back(packed(Task::kKind, task));
  std::vector<Outcome<typename Task::Result>> outcomes;
  for (std::string_view bytes : tasks.empty() ? packets : executor(packets)) {
    auto& outcome = outcomes.emplace_back();
    const ImageFile& first = std::get<0>(const_cast<Task&>(tasks[outcomes.size() - 1]).fields());
    if (bytes.empty()) outcome.problem = first.path + ": the work on it killed its worker";
    if (!bytes.empty()) unpack(bytes, outcome);
  }
  return outcomes;
}

}  // namespace affmatch::detail
