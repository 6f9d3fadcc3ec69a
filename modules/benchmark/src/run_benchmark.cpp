#include "benchmark/run_benchmark.hpp"

#include "benchmark/answers.hpp"
#include "benchmark/judge.hpp"
#include "benchmark/shake.hpp"
#include "codecs/codecs.hpp"
#include "features/report_progress.hpp"
#include "files/read_file.hpp"
#include "io/checked_features.hpp"
#include "io/folders.hpp"
#include "io/text.hpp"
#include "plots.hpp"

namespace affmatch::detail {
namespace {

namespace fs = std::filesystem;

/// One image, with its regions for each of Benchmark::detectors.
struct Subject {
  fs::path path;
  cv::Mat image;
  std::vector<Features> regions = {};
  std::vector<fs::path> files = {};
};

void addName(std::string name, std::vector<std::string>& names) {
  while (std::count(names.begin(), names.end(), name) > 0) name += "'";
  names.push_back(name);
}

std::string nameOf(const fs::path& folder) {
  return (fs::absolute(folder) / "").lexically_normal().parent_path().filename().string();
}

Benchmark withoutScores(const fs::path& dataSet, const std::vector<TestPair>& pairs, const BenchmarkOptions& options) {
  const auto all = [&](const auto& test) { return std::all_of(pairs.begin(), pairs.end(), test); };
  Benchmark benchmark{dataSet.string(), "", all([](const TestPair& p) { return p.pose && p.landmarks.empty(); }),
                      options.tolerance};
  benchmark.homographies = all([](const TestPair& p) { return p.truth == Truth::Homography; });
  benchmark.listed = fs::is_regular_file(dataSet);
  benchmark.fields = options.fields;
  if (options.fields && all([](const TestPair& p) { return p.truth != Truth::PerPixel; }))
    throw FileError(dataSet, "a dense field can be scored only against truth for every pixel");
  if (!benchmark.homographies && !options.regionFolders.empty())
    throw FileError(dataSet, "regions can be scored only against homographies, not poses");
  if (options.shake && !(options.regionFolders.empty() && options.matchFolders.empty()))
    throw std::invalid_argument("files of regions or matches do not fit images that have been shaken");
  for (const Detector detector : benchmark.homographies ? options.detection.detectors : std::vector<Detector>())
    addName(toString(detector), benchmark.detectors);
  for (const fs::path& folder : options.regionFolders) addName(nameOf(folder), benchmark.detectors);
  for (const std::string& matcher : options.matchers) {
    checkMatcherName(matcher);
    addName(matcher, benchmark.matchers);
  }
  for (const fs::path& folder : options.matchFolders) addName(nameOf(folder), benchmark.matchers);
  if (!benchmark.detectors.empty())
    benchmark.protocol = describeProtocol(options.protocol) + (benchmark.matchers.empty() ? "" : "; ");
  if (!benchmark.matchers.empty())
    benchmark.protocol += "matches are correct within " + (pairs[0].tolerance > 0 || pairs[0].truth == Truth::Unrelated
                                                               ? "each pair's tolerance"
                                                               : formatNumber(options.tolerance) + " pixels");
  if (options.ourEstimator) benchmark.protocol += "; affmatch's estimator fits the models of sift and orb";
  if (options.shake)
    benchmark.protocol += "; shaken with seed " + std::to_string(*options.shake) + (options.turn ? ", and turned" : "");
  return benchmark;
}

/// Every file that the run will read.
std::vector<fs::path> checkedInputs(const fs::path& dataSet, const std::vector<TestPair>& pairs,
                                    const BenchmarkOptions& options) {
  std::vector<fs::path> inputs{dataSet};
  for (const TestPair& pair : pairs) {
    inputs.push_back(pair.truthFile);
    for (const fs::path& image : {pair.a.path, pair.b.path}) {
      if (std::error_code ignored; !fs::exists(inputs.emplace_back(image), ignored))
        throw FileError(image, "there is no such image; --images names the folder of a list's images");
      for (const fs::path& folder : options.regionFolders) inputs.push_back(findRegionFile(folder, dataSet, image));
    }
    for (const fs::path& folder : options.matchFolders) inputs.push_back(findMatchFile(folder, pair));
  }
  return inputs;
}

cv::Mat imageOf(const TestImage& given, const BenchmarkOptions& options) {
  return given.asStored ? toImage(readStoredImage(given.path, options.reading))
                        : readImage(given.path, options.reading);
}

Subject examine(const TestImage& given, const cv::Mat& image, const fs::path& dataSet, bool withRegions,
                const BenchmarkOptions& options) {
  Subject subject{given.path, image};
  if (!withRegions) return subject;
  for (const Detector detector : options.detection.detectors) {
    DetectOptions alone = options.detection;
    alone.detectors = {detector};
    subject.files.emplace_back();
    subject.regions.emplace_back(detectFeatures(subject.image, alone)).pixels.reset();
  }
  for (const fs::path& folder : options.regionFolders) {
    subject.regions.push_back(
        readFeaturesOf(subject.files.emplace_back(findRegionFile(folder, dataSet, given.path)), subject.image.size()));
  }
  return subject;
}

PairScores score(const TestPair& pair, const Subject& a, const Subject& b, const BenchmarkOptions& options) {
  PairScores scores{pair.scene, pair.number, {}, {}};
  for (std::size_t i = 0; i < a.regions.size(); ++i) {
    checkComparable(a.regions[i], b.regions[i], b.files[i]);
    scores.detectors.push_back(measureRepeatability(a.regions[i], b.regions[i], pair.homography, options.protocol));
  }
  const cv::Mat2f field = pair.truth == Truth::PerPixel ? readTrueField(pair.truthFile, b.image.size()) : cv::Mat2f();
  const auto add = [&](const MatchResult& answer) {
    const double tolerance = pair.tolerance > 0 ? pair.tolerance : options.tolerance;
    scores.matchers.push_back(judge(answer, pair, a.image.size(), b.image.size(), tolerance, field));
  };
  for (const std::string& matcher : options.matchers) {
    add(runMatcher(matcher, a.image, b.image, pair, options.matching, options.ourEstimator));
    if (options.fields && !field.empty() && matcher == kOurMatcher)
      scores.matchers.back().field = judgeField(registerImages(b.image, a.image, options.matching), field);
  }
  for (const fs::path& folder : options.matchFolders) add(readAnswer(findMatchFile(folder, pair), pair));
  return scores;
}

}  // namespace

Benchmark runBenchmark(const fs::path& dataSet, const BenchmarkOptions& options) {
  std::vector<TestPair> pairs = readDataSet(dataSet, options.imageFolder);
  if (options.shake) pairs.erase(std::remove_if(pairs.begin(), pairs.end(), std::not_fn(canShake)), pairs.end());
  if (pairs.empty())
    throw FileError(dataSet, "none of its pairs can be shaken: their truth or model holds only for these very pixels");
  Benchmark benchmark = withoutScores(dataSet, pairs, options);
  checkOutputs({options.json, options.csv, options.report}, checkedInputs(dataSet, pairs, options));
  checkOutputName(options.json, "JSON", {".json"});
  checkOutputName(options.csv, "CSV", {".csv"});
  checkOutputName(options.report, "HTML", {".html"});
  if (!options.plotFolder.empty()) namingFile(options.plotFolder, [&] { fs::create_directories(options.plotFolder); });
  Subject first;
  for (const TestPair& pair : pairs) {
    reportProgress(options.progress, pair.name.c_str(),
                   static_cast<double>(benchmark.pairs.size()) / static_cast<double>(pairs.size()));
    const bool same = first.path == pair.a.path && !benchmark.listed && !options.shake;
    cv::Mat a = same ? first.image : imageOf(pair.a, options), b = imageOf(pair.b, options);
    const TestPair posed = options.shake ? shake(pair, a, b, *options.shake, options.turn) : pair;
    if (!same) first = examine(pair.a, a, dataSet, benchmark.homographies, options);
    benchmark.pairs.push_back(
        score(posed, first, examine(pair.b, b, dataSet, benchmark.homographies, options), options));
  }
  if (!options.json.empty()) writeFile(options.json, toJson(benchmark));
  if (!options.csv.empty()) writeFile(options.csv, toCsv(benchmark));
  if (!options.report.empty()) writeFile(options.report, benchmarkReport(benchmark));
  for (const Plot& plot : options.plotFolder.empty() ? std::vector<Plot>() : drawPlots(benchmark))
    writeFile(options.plotFolder / (plot.name + ".svg"), plot.svg);
  return benchmark;
}

}  // namespace affmatch::detail
