#include "benchmark/run_benchmark.hpp"

#include "benchmark/shake.hpp"
#include "codecs/codecs.hpp"
#include "contestants.hpp"
#include "features/report_progress.hpp"
#include "files/read_file.hpp"
#include "io/folders.hpp"
#include "io/text.hpp"
#include "measures.hpp"
#include "plots.hpp"
#include "threads/parallel.hpp"

namespace affmatch::detail {
namespace {

namespace fs = std::filesystem;

std::vector<TestPair> pairsToScore(const fs::path& dataSet, const BenchmarkOptions& options) {
  std::vector<TestPair> pairs = readDataSet(dataSet, options.imageFolder);
  if (const auto& protocol = options.protocol)
    pairs = namingFile(dataSet, [&] { return pairsUnder(*protocol, pairs); });
  if (options.shake) pairs.erase(std::remove_if(pairs.begin(), pairs.end(), std::not_fn(canShake)), pairs.end());
  if (pairs.empty())
    throw FileError(dataSet,
                    "none of its pairs can be shaken: their ground truth or model holds only for these very pixels");
  return pairs;
}

Benchmark withoutScores(const fs::path& dataSet, const std::vector<TestPair>& pairs, const BenchmarkOptions& options) {
  const auto all = [&](const auto& test) { return std::all_of(pairs.begin(), pairs.end(), test); };
  Benchmark benchmark{dataSet.string(), "", all([](const TestPair& p) { return p.pose && p.landmarks.empty(); }),
                      options.tolerance};
  benchmark.homographies = all([](const TestPair& p) { return p.truth == Truth::Homography; });
  benchmark.listed = fs::is_regular_file(dataSet);
  benchmark.fields = options.fields;
  if (options.fields && all([](const TestPair& p) { return p.truth != Truth::PerPixel; }))
    throw FileError(dataSet, "a dense field can be scored only against ground truth for every pixel");
  if (!benchmark.homographies && !options.regionFolders.empty())
    throw FileError(dataSet, "regions can be scored only against homographies, not poses");
  return benchmark;
}

std::string settingsOf(const Contestants& contestants, const TestPair& pair, const BenchmarkOptions& options) {
  std::string text = contestants.describeTreatment();
  if (!contestants.matcherNames().empty() && !options.protocol) {
    const bool own = pair.tolerance > 0 || pair.truth == Truth::Unrelated;
    text +=
        (text.empty() ? "" : "; ") +
        ("matches are correct within " + (own ? "each pair's tolerance" : formatNumber(options.tolerance) + " pixels"));
  }
  if (options.shake)
    text += "; shaken with seed " + std::to_string(*options.shake) + (options.turn ? ", and turned" : "");
  return text;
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

Subject subjectOf(const TestImage& given, const BenchmarkOptions& options) {
  Subject subject{given.path,
                  {given.quarterTurns != 0 ? toImage(readStoredImage(given.path, options.reading))
                                           : readImage(given.path, options.reading)}};
  subject.storedSize = subject.image.pixels.size();
  if (options.protocol) subject.fromStored = resizeUnder(*options.protocol, subject.image.pixels);
  subject.fromStored = rotateClockwise(subject.image.pixels, -given.quarterTurns) * subject.fromStored;
  if (!options.shake && subject.fromStored.isIdentity(0)) subject.image.file = given.path;
  return subject;
}

/// The indices of pairs that are scored one after another, with the same first image.
using Job = std::vector<std::size_t>;
constexpr std::size_t kJobsPerThread = 8;  // between two reports of progress

std::vector<Job> jobsOf(const std::vector<TestPair>& pairs, bool shareFirstImage) {
  std::vector<Job> jobs;
  for (std::size_t i = 0; i < pairs.size(); ++i) {
    if (i == 0 || !shareFirstImage || pairs[i].a.path != pairs[i - 1].a.path) jobs.emplace_back();
    jobs.back().push_back(i);
  }
  return jobs;
}

void score(const Job& job, const std::vector<TestPair>& pairs, const Contestants& contestants,
           const BenchmarkOptions& options, std::vector<PairScores>& scores) {
  Subject a = subjectOf(pairs[job[0]].a, options);
  for (const std::size_t i : job) {
    Subject b = subjectOf(pairs[i].b, options);
    TestPair pair = mappedBy(a.fromStored, b.fromStored, pairs[i]);
    if (options.shake) pair = shake(pair, a.image.pixels, b.image.pixels, *options.shake, options.turn);
    if (i == job[0]) contestants.detectIn(a);
    contestants.detectIn(b);
    scores[i] = contestants.score(pair, a, b);
  }
}

void writeOutputs(const Benchmark& benchmark, const BenchmarkOptions& options) {
  if (!options.json.empty()) writeFile(options.json, toJson(benchmark));
  if (!options.csv.empty()) writeFile(options.csv, toCsv(benchmark));
  if (!options.latex.empty()) writeFile(options.latex, toLatex(benchmark));
  if (!options.markdown.empty()) writeFile(options.markdown, toMarkdown(benchmark));
  if (!options.report.empty()) writeFile(options.report, benchmarkReport(benchmark));
  if (options.plotFolder.empty()) return;
  for (const Plot& plot : drawPlots(benchmark)) writeFile(options.plotFolder / (plot.name + ".svg"), plot.svg);
  for (const std::string& scene : scenesOf(benchmark)) {
    for (const Plot& plot : drawPlots(benchmark, scene))
      writeFile(options.plotFolder / (scene + "-" + plot.name + ".svg"), plot.svg);
  }
}

}  // namespace

Benchmark runBenchmark(const fs::path& dataSet, const BenchmarkOptions& options) {
  const std::vector<TestPair> pairs = pairsToScore(dataSet, options);
  Benchmark benchmark = withoutScores(dataSet, pairs, options);
  const Contestants contestants(options, dataSet, benchmark.homographies);
  benchmark.detectors = contestants.detectorNames();
  benchmark.matchers = contestants.matcherNames();
  benchmark.published = contestants.protocol();
  benchmark.protocol = settingsOf(contestants, pairs[0], options);
  checkOutputs({options.json, options.csv, options.report, options.latex, options.markdown},
               checkedInputs(dataSet, pairs, options));
  checkOutputName(options.json, "JSON", {".json"});
  checkOutputName(options.csv, "CSV", {".csv"});
  checkOutputName(options.report, "HTML", {".html", ".htm"});
  checkOutputName(options.latex, "LaTeX", {".tex"});
  checkOutputName(options.markdown, "Markdown", {".md"});
  if (!options.plotFolder.empty()) namingFile(options.plotFolder, [&] { fs::create_directories(options.plotFolder); });
  const std::vector<Job> jobs = jobsOf(pairs, !benchmark.listed && !options.shake);
  benchmark.pairs.resize(pairs.size());
  // Another's method need not bear two calls at once.
  const bool inTurn = options.timed || !options.otherMatchers.empty() || !options.otherDetectors.empty();
  const std::size_t atOnce = inTurn ? 1 : kJobsPerThread * threadCount();
  for (std::size_t first = 0; first < jobs.size(); first += atOnce) {
    reportProgress(options.progress, pairs[jobs[first][0]].name.c_str(),
                   static_cast<double>(jobs[first][0]) / static_cast<double>(pairs.size()));
    parallelJobs(std::min(atOnce, jobs.size() - first),
                 [&](std::size_t i) { score(jobs[first + i], pairs, contestants, options, benchmark.pairs); });
  }
  writeOutputs(benchmark, options);
  return benchmark;
}

}  // namespace affmatch::detail
