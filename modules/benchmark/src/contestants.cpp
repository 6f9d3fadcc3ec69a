#include "contestants.hpp"

#include <numeric>

#include <Eigen/LU>

#include "benchmark/judge.hpp"
#include "coordinate_check.hpp"
#include "features/nearest_neighbours.hpp"
#include "io/checked_features.hpp"
#include "io/folders.hpp"

namespace affmatch::detail {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kLencLevel = 4;  // of Repeatability::levels: an overlap error of 50%

void addName(std::string name, std::vector<std::string>& names) {
  while (std::count(names.begin(), names.end(), name) > 0) name += "'";
  names.push_back(name);
}

std::string nameOf(const fs::path& folder) {
  return (fs::absolute(folder) / "").lexically_normal().parent_path().filename().string();
}

/// By the response's absolute value; or the first, where there are none. Each region keeps one frame.
Features strongest(const Features& all, std::size_t count) {
  std::vector<int> rows(all.frames.size());
  std::iota(rows.begin(), rows.end(), 0);
  if (all.oriented) rows = firstFrameOfEachRegion(all);
  if (!all.responses.empty())
    std::stable_sort(rows.begin(), rows.end(),
                     [&](int p, int q) { return std::abs(all.responses[p]) > std::abs(all.responses[q]); });
  rows.resize(std::min(count, rows.size()));
  Features some;
  std::tie(some.oriented, some.imageSize) = std::pair(false, all.imageSize);
  for (const int row : rows) some.frames.push_back(all.frames[row]);
  if (!all.descriptors.empty()) some.descriptors = selectRows(all.descriptors, rows);
  return some;
}

void keepBest(std::size_t count, std::vector<Match>& matches) {
  if (count == 0 || matches.size() <= count) return;
  std::stable_sort(matches.begin(), matches.end(), [](const Match& p, const Match& q) { return p.score > q.score; });
  matches.resize(count);
}

}  // namespace

Contestants::Contestants(const BenchmarkOptions& options, fs::path dataSet, bool withDetectors)
    : options_(options),
      dataSet_(std::move(dataSet)),
      protocol_(options.protocol),
      estimator_(protocol_ ? protocol_->estimator : Estimator()) {
  const auto require = [](bool condition, const std::string& cause) {
    if (!condition) throw std::invalid_argument(cause);
  };
  const bool detects = withDetectors && (!protocol_ || protocol_->scoresDetectors());
  const bool matches = !protocol_ || !protocol_->scoresDetectors();
  require(detects || (options.regionFolders.empty() && options.otherDetectors.empty()),
          "detectors need homographies as the ground truth, and no protocol for matchers");
  require(matches || (options.matchFolders.empty() && options.otherMatchers.empty()),
          "this protocol scores only detectors");
  require(!options.shake || (options.regionFolders.empty() && options.matchFolders.empty()),
          "files of regions or matches do not fit images that have been shaken");
  require(!protocol_ || !protocol_->aucLimits.empty() || (!options.estimator && options.inlierThreshold == 0),
          "this protocol fits no model, so it takes no estimator and no threshold");
  estimator_.kind = options.estimator.value_or(estimator_.kind);
  if (options.inlierThreshold > 0) estimator_.threshold = options.inlierThreshold;
  if (protocol_) protocol_->estimator = estimator_;

  if (detects) {
    for (const std::string& name : options.detectors)
      detectors_.push_back(builtInDetector(name, options.detection.maxRegions, options.detection.adaptShape));
    detectors_.insert(detectors_.end(), options.otherDetectors.begin(), options.otherDetectors.end());
  }
  for (const std::string& name : matches ? options.matchers : std::vector<std::string>()) {
    const bool ours = name == kOurMatcher || name == kOurMatcherWithModel;
    matchers_.push_back({builtInMatcher(name, options.matching, protocol_),
                         {},
                         protocol_ ? name == kOurMatcherWithModel : ours,
                         !protocol_ && !ours,
                         true});
  }
  for (const MatcherMethod& method : options.otherMatchers) matchers_.push_back({method});
  for (const fs::path& folder : options.matchFolders) matchers_.push_back({{nameOf(folder), "", {}}, folder});
}

std::vector<std::string> Contestants::detectorNames() const {
  std::vector<std::string> names;
  for (const DetectorMethod& method : detectors_) addName(method.name, names);
  for (const fs::path& folder : options_.regionFolders) addName(nameOf(folder), names);
  return names;
}

std::vector<std::string> Contestants::matcherNames() const {
  std::vector<std::string> names;
  for (const Entry& entry : matchers_) addName(entry.method.name, names);
  return names;
}

std::string Contestants::describeTreatment() const {
  const auto any = [&](const auto& test) { return std::any_of(matchers_.begin(), matchers_.end(), test); };
  const bool ownModel = any([](const Entry& entry) { return entry.keepsModel; });
  const bool otherRegions = !options_.otherDetectors.empty() || !options_.regionFolders.empty();
  const std::string limit = std::to_string(options_.detection.maxRegions);
  std::string text = protocol_ ? describe(*protocol_) : "";
  const auto add = [&](bool applies, const std::string& part) {
    if (applies) text += (text.empty() ? "" : "; ") + part;
  };
  add(!detectorNames().empty(), describeProtocol(options_.repeatability));
  if (protocol_) {
    add(protocol_->metric == Metric::Repeatability, "at most " + limit + " regions for every detector");
    add(ownModel, std::string(kOurMatcherWithModel) + " is not like for like: it knows the model and fits it itself");
    add(!options_.matchFolders.empty(),
        "files of matches were made outside this run, and are in stored pixels unless they have SuperGlue's names");
    return text;
  }
  add(otherRegions && !options_.detectors.empty(),
      "not like for like: only built-in detectors are limited to " + limit + " regions");
  add(ownModel && matchers_.size() > 1, "not like for like: affmatch fits its own model");
  add(any([](const Entry& entry) { return !entry.keepsModel; }),
      "a matcher without a model gets " + describe(estimator_));
  add((!options_.otherMatchers.empty() || !options_.matchFolders.empty()) && !options_.matchers.empty(),
      "built-in matchers are scored after outlier removal, and the others before");
  return text;
}

void Contestants::detectIn(Subject& subject) const {
  for (const DetectorMethod& method : detectors_)
    subject.regions.push_back(predict(method, subject.image, {options_.cache, options_.timed}));
  for (const fs::path& folder : options_.regionFolders)
    subject.regions.push_back(
        {readFeaturesOf(findRegionFile(folder, dataSet_, subject.path), subject.image.pixels.size())});
}

DetectorScores Contestants::scoreDetector(std::size_t index, const TestPair& pair, const Subject& a,
                                          const Subject& b) const {
  const auto &inA = a.regions[index], &inB = b.regions[index];
  checkComparable(inA.result, inB.result,
                  index < detectors_.size()
                      ? b.path
                      : findRegionFile(options_.regionFolders[index - detectors_.size()], dataSet_, b.path));
  const Run run{inA.run.seconds + inB.run.seconds, inA.run.failure.empty() ? inB.run.failure : inA.run.failure,
                inA.run.cached && inB.run.cached};
  RepeatabilityOptions comparing = options_.repeatability;
  if (!protocol_) return {measureRepeatability(inA.result, inB.result, pair.homography, comparing), run};
  comparing.normalisedReach = protocol_->metric == Metric::RepeatabilityByCount;
  const auto measure = [&](int count) {
    return measureRepeatability(strongest(inA.result, count), strongest(inB.result, count), pair.homography, comparing);
  };
  if (!comparing.normalisedReach)
    return {measure(options_.detection.maxRegions > 0 ? options_.detection.maxRegions : kBenchmarkRegions), run};
  DetectorScores scores;
  for (const int count : kRegionCounts) {
    scores = {measure(count), run, scores.byCount};
    scores.byCount.push_back(scores.levels.at(kLencLevel).repeatability);
  }
  return scores;
}

MatcherScores Contestants::scoreMatcher(const Entry& entry, const TestPair& pair, const Subject& a, const Subject& b,
                                        const cv::Mat2f& trueField) const {
  const fs::path file = entry.folder.empty() ? fs::path() : findMatchFile(entry.folder, pair);
  Prediction<MatchResult> prediction =
      file.empty() ? predict(entry.method, a.image, b.image, pair, {options_.cache, options_.timed})
                   : Prediction<MatchResult>{readPrediction(file, pair)};
  MatchResult& result = prediction.result;
  CoordinateCheck coordinates;
  if (!file.empty()) {
    const Eigen::Matrix3d same = Eigen::Matrix3d::Identity();
    const bool asGiven = isSuperGlues(file, pair);  // whose script has resized and rotated the images as we do
    const std::array<FilePixels, 2> pixels{
        asGiven ? FilePixels{a.image.pixels.size(), same} : FilePixels{a.storedSize, a.fromStored},
        asGiven ? FilePixels{b.image.pixels.size(), same} : FilePixels{b.storedSize, b.fromStored}};
    coordinates = checkCoordinates(result.matches, pixels, pair);
    result = mappedBy(pixels[0].toScored, pixels[1].toScored, std::move(result));
  }
  const std::array sizes{a.image.pixels.size(), b.image.pixels.size()};
  Estimator estimator = estimator_;
  if (protocol_) {
    // Each of our matches has keypoints of its own. Another's are for its author to limit.
    if (protocol_->limitsMatches || entry.builtIn) keepBest(protocol_->limit, result.matches);
    if (!entry.keepsModel) result.model.reset();
    if (protocol_->thresholdInStoredPixels)
      estimator.threshold *= (a.fromStored.row(0).head<2>().norm() + b.fromStored.row(1).head<2>().norm()) / 2;
  }
  if (entry.inliersOnly) {
    result = inliersOf(std::move(result), estimator, pair, sizes);
  } else if (!entry.keepsModel && (!protocol_ || !protocol_->aucLimits.empty())) {
    completeModel(estimator, pair, sizes, result);
  }
  if (protocol_ && pair.pose && result.model && result.model->pose &&
      result.model->pose->translation.dot(pair.pose->translation) < 0)
    result.model->pose->translation *= -1;
  MatcherScores scores =
      judge(result, pair, sizes[0], sizes[1], pair.tolerance > 0 ? pair.tolerance : options_.tolerance, trueField);
  if (protocol_ && protocol_->metric == Metric::Homography)
    scores.error = scores.accuracy.cornerError.value_or(INFINITY);
  scores.run = prediction.run;
  scores.coordinates = coordinates;
  scores.solved &= scores.run.failure.empty();
  if (options_.fields && !trueField.empty() && entry.keepsModel)
    scores.field = judgeField(registerImages(b.image.pixels, a.image.pixels, options_.matching), trueField);
  return scores;
}

PairScores Contestants::score(const TestPair& pair, const Subject& a, const Subject& b) const {
  const Eigen::Vector2d middle(a.image.pixels.cols / 2.0, a.image.pixels.rows / 2.0);
  const double zoom = std::sqrt(std::abs(linearised(pair.homography, middle).linear.determinant()));
  PairScores scores{pair.scene, pair.number, {}, {}, std::max(zoom, 1 / zoom)};
  for (std::size_t i = 0; i < a.regions.size(); ++i) scores.detectors.push_back(scoreDetector(i, pair, a, b));
  const cv::Mat2f field =
      pair.truth == Truth::PerPixel ? readTrueField(pair.truthFile, b.image.pixels.size()) : cv::Mat2f();
  for (const Entry& entry : matchers_) scores.matchers.push_back(scoreMatcher(entry, pair, a, b, field));
  return scores;
}

}  // namespace affmatch::detail
