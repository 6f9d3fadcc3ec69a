#include <cstdio>

#include "affmatch/io/files.hpp"
#include "affmatch/io/text_files.hpp"
#include "affmatch/matching/match.hpp"
#include "commands.hpp"
#include "console.hpp"
#include "inputs.hpp"
#include "io/benchmark_files.hpp"
#include "io/folders.hpp"
#include "report/html.hpp"

namespace affmatch::cli {
namespace {

namespace fs = std::filesystem;

using detail::Benchmark;
using detail::Sequence;

constexpr std::size_t kMaxListedScenes = 16;

/// A detector, or a folder of region files.
struct RegionSource {
  std::string name;
  DetectOptions detection;
  fs::path folder;
};

std::vector<RegionSource> regionSources(const BenchmarkArguments& arguments) {
  std::vector<Detector> detectors = arguments.detection.detectors;
  if (detectors.empty() && arguments.regionFolders.empty()) detectors = DetectOptions().detectors;
  std::vector<RegionSource> sources;
  for (const Detector detector : detectors) {
    sources.push_back({toString(detector), arguments.detection, {}});
    sources.back().detection.detectors = {detector};
  }
  for (const fs::path folder : arguments.regionFolders) {
    std::string name = (fs::absolute(folder) / "").lexically_normal().parent_path().filename().string();
    while (std::any_of(sources.begin(), sources.end(), [&](const RegionSource& other) { return other.name == name; }))
      name += "'";
    sources.push_back({name, {}, folder});
  }
  return sources;
}

/// All that is measured of one image.
struct Subject {
  std::vector<Features> bySource;
  std::vector<fs::path> files;
  Features forMatcher;
};

Subject examine(const fs::path& path, const std::vector<RegionSource>& sources, const BenchmarkArguments& arguments) {
  const cv::Mat image = readImage(path, arguments.reading);
  Subject subject;
  for (const RegionSource& source : sources) {
    const fs::path file = source.folder.empty() ? "" : detail::findRegionFile(source.folder, arguments.folder, path);
    subject.files.push_back(file);
    subject.bySource.push_back(file.empty() ? detectFeatures(image, source.detection)
                                            : readFeaturesOf(file, image.size()));
    subject.bySource.back().pixels.reset();
  }
  if (arguments.matcher) subject.forMatcher = detectFeatures(image);
  return subject;
}

/// Every file that the run will read. A missing region file or a broken homography is thus found before any work.
std::vector<fs::path> checkedInputs(const std::vector<Sequence>& sequences, const std::vector<RegionSource>& sources,
                                    const fs::path& root) {
  std::vector<fs::path> inputs;
  const auto addImage = [&](const fs::path& image) {
    inputs.push_back(image);
    for (const RegionSource& source : sources) {
      if (!source.folder.empty()) inputs.push_back(detail::findRegionFile(source.folder, root, image));
    }
  };
  for (const Sequence& sequence : sequences) {
    addImage(sequence.first);
    for (const Sequence::View& view : sequence.others) {
      addImage(view.image);
      readMatrix(inputs.emplace_back(view.homography));
    }
  }
  return inputs;
}

Benchmark measure(const std::vector<Sequence>& sequences, const std::vector<RegionSource>& sources,
                  const BenchmarkArguments& arguments) {
  Benchmark benchmark{arguments.folder, describeProtocol(arguments.options), {}, {}};
  for (const RegionSource& source : sources) benchmark.detectors.push_back(source.name);
  double total = 0;
  for (const Sequence& sequence : sequences) total += static_cast<double>(sequence.others.size());
  MatchOptions matching;
  matching.model = Model::Homography;

  ProgressBar progress;
  for (const Sequence& sequence : sequences) {
    const Subject first = examine(sequence.first, sources, arguments);
    for (const Sequence::View& view : sequence.others) {
      progress.show(sequence.name + " 1-" + std::to_string(view.number),
                    static_cast<double>(benchmark.pairs.size()) / total);
      const Subject other = examine(view.image, sources, arguments);
      const Eigen::Matrix3d truth = readMatrix(view.homography);
      detail::PairScores scores{sequence.name, view.number, {}, {}};
      for (std::size_t i = 0; i < sources.size(); ++i) {
        checkComparable(first.bySource[i], other.bySource[i], other.files[i]);
        scores.detectors.push_back(
            measureRepeatability(first.bySource[i], other.bySource[i], truth, arguments.options));
      }
      if (arguments.matcher) {
        scores.matcher = measureAccuracy(matchFeatures(first.forMatcher, other.forMatcher, matching), truth,
                                         first.forMatcher.imageSize);
      }
      benchmark.pairs.push_back(scores);
    }
  }
  return benchmark;
}

void printTables(const Benchmark& benchmark) {
  std::vector<std::string> scenes = benchmark.scenes();
  if (scenes.size() == 1 || scenes.size() > kMaxListedScenes) scenes.clear();
  scenes.emplace_back();  // stands for all
  const auto label = [](const std::string& scene) { return printable(scene.empty() ? "all" : scene); };
  std::printf("%s. Protocol: %s\n", counted(benchmark.pairs.size(), "pair", "pairs").c_str(),
              benchmark.protocol.c_str());
  for (std::size_t i = 0; i < benchmark.detectors.size(); ++i) {
    std::printf("\n%-20s repeatability at 40%%  correspondences  matching score\n",
                printable(benchmark.detectors[i]).c_str());
    for (const std::string& scene : scenes) {
      const detail::DetectorSummary summary = benchmark.summariseDetector(i, scene);
      std::printf("  %-18s %20.3f  %15.0f  %14s\n", label(scene).c_str(), summary.repeatability,
                  summary.correspondences,
                  summary.matchingScore ? cv::format("%.3f", *summary.matchingScore).c_str() : "-");
    }
  }
  if (!benchmark.summariseMatcher()) return;
  std::printf("\n%-20s matches  matching accuracy at 1, 3, 5 px  homography accuracy at 1, 3, 5 px\n", "matcher");
  for (const std::string& scene : scenes) {
    const detail::MatcherSummary s = *benchmark.summariseMatcher(scene);
    std::printf("  %-18s %7.0f  %19.3f %5.3f %5.3f  %21.3f %5.3f %5.3f\n", label(scene).c_str(), s.matches,
                s.meanAccuracy[0], s.meanAccuracy[2], s.meanAccuracy[4], s.homographyAccuracy[0],
                s.homographyAccuracy[1], s.homographyAccuracy[2]);
  }
}

}  // namespace

void runBenchmark(const BenchmarkArguments& arguments) {
  const std::vector<Sequence> sequences = detail::findSequences(arguments.folder);
  const std::vector<RegionSource> sources = regionSources(arguments);
  checkOutputs({arguments.output, arguments.csv, arguments.report},
               checkedInputs(sequences, sources, arguments.folder));
  const Benchmark benchmark = measure(sequences, sources, arguments);
  printTables(benchmark);
  if (!arguments.output.empty()) writeFile(arguments.output, detail::toJson(benchmark));
  if (!arguments.csv.empty()) writeFile(arguments.csv, detail::toCsv(benchmark));
  if (!arguments.report.empty()) writeFile(arguments.report, detail::benchmarkReport(benchmark));
}

}  // namespace affmatch::cli
