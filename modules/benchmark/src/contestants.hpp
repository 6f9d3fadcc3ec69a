#pragma once

#include "benchmark/run_benchmark.hpp"
#include "predictions.hpp"

namespace affmatch::detail {

/// An image as the methods get it.
struct Subject {
  std::filesystem::path path;
  MethodImage image;
  cv::Size storedSize = {};
  Eigen::Matrix3d fromStored = Eigen::Matrix3d::Identity();  ///< Files of matches are in the stored pixels.
  std::vector<Prediction<Features>> regions = {};            ///< Of each detector.
};

/// All methods and folders of a benchmark, and how each is run and scored on one pair.
class Contestants {
 public:
  /// Throws std::invalid_argument for options that contradict each other. `options` must outlive it.
  Contestants(const BenchmarkOptions& options, std::filesystem::path dataSet, bool withDetectors);

  /// No name is there twice.
  std::vector<std::string> detectorNames() const;
  std::vector<std::string> matcherNames() const;
  const std::optional<Protocol>& protocol() const { return protocol_; }
  /// The settings, and where methods are treated differently.
  std::string describeTreatment() const;

  void detectIn(Subject& subject) const;
  PairScores score(const TestPair& pair, const Subject& a, const Subject& b) const;

 private:
  struct Entry {
    MatcherMethod method;
    std::filesystem::path folder = {};  ///< Of files that stand in for a run.
    bool keepsModel = false;            ///< Whether its own model is scored, if it has one.
    bool inliersOnly = false;
    bool builtIn = false;
  };

  MatcherScores scoreMatcher(const Entry& entry, const TestPair& pair, const Subject& a, const Subject& b,
                             const cv::Mat2f& trueField) const;
  DetectorScores scoreDetector(std::size_t index, const TestPair& pair, const Subject& a, const Subject& b) const;

  const BenchmarkOptions& options_;
  std::filesystem::path dataSet_;
  std::optional<Protocol> protocol_;  // with the chosen estimator
  Estimator estimator_;
  std::vector<DetectorMethod> detectors_;  // the folders of regions follow them
  std::vector<Entry> matchers_;
};

}  // namespace affmatch::detail
