#pragma once

#include <optional>
#include <string>
#include <vector>

#include "affmatch/collections/collection.hpp"
#include "affmatch/collections/index.hpp"
#include "affmatch/evaluation/repeatability.hpp"
#include "affmatch/io/image.hpp"
#include "affmatch/matching/estimate.hpp"
#include "affmatch/registration/registration.hpp"
#include "benchmark/run_benchmark.hpp"

/// Each subcommand's arguments, and the function that runs it. An empty name means that the file was not asked for.
namespace affmatch::cli {

/// Arguments that parse, but make no sense together. Exit status 2.
class UsageError : public std::invalid_argument {
  using std::invalid_argument::invalid_argument;
};

struct MatchArguments {
  std::string imageA, imageB, maskA, maskB, featuresA, featuresB, intrinsicsA, intrinsicsB, guess, matches;
  std::string output, drawing, report, cloud;
  bool rounds = false;
  MatchOptions options;
  ReadImageOptions reading;
};
void runMatch(const MatchArguments& arguments);

struct EstimateArguments {
  std::string matches, intrinsicsA, intrinsicsB, initial, output;
  std::vector<int> sizeA, sizeB;
  EstimateOptions options;
};
void runEstimate(const EstimateArguments& arguments);

struct TransferArguments {
  MatchArguments match;
  std::string points;
};
void runTransfer(const TransferArguments& arguments);

struct TrackArguments {
  std::vector<std::string> frames;
  std::string points, mask, output, drawing;
  std::optional<int> maxTracks;
  ReadImageOptions reading;
};
void runTrack(const TrackArguments& arguments);

struct IndexArguments {
  std::string folder, output;
  IndexOptions options;
};
void runIndex(const IndexArguments& arguments);

struct FindArguments {
  std::string query, index, output;
  FindOptions options;
};
void runFind(const FindArguments& arguments);

struct RegisterArguments {
  std::string fixed, fixedMask, movingMask, guess;
  std::vector<std::string> moving;
  std::string output, outputMask, field, report, matrix, motions;
  bool despiteWarnings = false;
  MatchOptions options;
  WarpOptions warping;
  ReadImageOptions reading;
};
void runRegister(const RegisterArguments& arguments);

struct DetectArguments {
  std::string image, mask, regions;
  std::string output, format, drawing;
  std::optional<bool> descriptors;  ///< Unless said, JSON has them and Oxford files do not.
  DetectOptions options;
  ReadImageOptions reading;
};
void runDetect(const DetectArguments& arguments);

struct OverlapArguments {
  std::vector<std::string> ellipses;
  std::string table, drawing;
};
void runOverlap(const OverlapArguments& arguments);

struct RepeatabilityArguments {
  std::string imageA, imageB, homography, regionsA, regionsB;
  std::string output;
  DetectOptions detection;
  RepeatabilityOptions options;
  ReadImageOptions reading;
};
void runRepeatability(const RepeatabilityArguments& arguments);

struct BenchmarkArguments {
  std::string dataSet, imageFolder;
  std::vector<std::string> regionFolders, matchFolders, matcherCommands, detectorCommands;
  std::string output, csv, report, latex, markdown, plotFolder, cache;
  double timeoutSeconds = 600;
  bool detectors = true;
  detail::BenchmarkOptions options;
};
void runBenchmark(const BenchmarkArguments& arguments);

struct BatchArguments {
  std::string folder, pairList, database, report, intrinsics, masks;
  CollectionOptions options;
};
void runBatch(const BatchArguments& arguments);

}  // namespace affmatch::cli
