#include "affmatch/matching/match.hpp"

#include <chrono>
#include <map>

#include "candidates.hpp"
#include "effort.hpp"
#include "features/src/parallel.hpp"
#include "features/src/patch_kernels.hpp"
#include "features/src/prepared_image.hpp"
#include "instances.hpp"
#include "local_affinity.hpp"
#include "verification.hpp"

namespace affmatch {
namespace {

using detail::Placed;

constexpr double kObeyingShare = 0.6;  // of a region's matches; with fewer, those that obey the model do so by chance
constexpr double kUnalignedSlack = 2;  // shared pixels added to the model's limit for a detector's positions
constexpr double kExtrapolationSlack = 4;
constexpr int kMaxPlaneRounds = 4;
constexpr double kWorthwhileGrowth = 1.1;  // of the matches, for another round
constexpr double kDetectionShare = 0.4;    // of the work, for progress reports

/// Times the stages, and reports each one's start.
class Stages {
 public:
  explicit Stages(const ProgressCallback& progress) : progress_(progress) {}

  template <class Work>
  auto run(const char* stage, double done, const Work& work) {
    done_ = std::max(done_, done);
    detail::report(progress_, stage, done_);
    const auto start = std::chrono::steady_clock::now();
    auto result = work();
    auto entry = std::find_if(times_.begin(), times_.end(), [&](const StageTime& time) { return time.stage == stage; });
    if (entry == times_.end()) entry = times_.insert(entry, {stage, 0});
    entry->seconds += std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    return result;
  }

  std::vector<StageTime> finish() {
    detail::report(progress_, "done", 1);
    return times_;
  }

 private:
  const ProgressCallback& progress_;
  double done_ = 0;
  std::vector<StageTime> times_;
};

std::vector<Region> summariseRegions(const std::vector<Match>& matches) {
  std::vector<Region> regions;
  for (auto first = matches.begin(); first != matches.end();) {
    const auto last = std::find_if(first, matches.end(), [&](const Match& m) { return m.region != first->region; });
    detail::AffinityFit fit(first->a.centre, first->b.centre);
    for (auto match = first; match != last; ++match) {
      fit.addPoints(match->a.centre, match->b.centre, 1);
      fit.addAxes(Eigen::Matrix2d::Identity(), match->local, 1);
    }
    regions.push_back({static_cast<int>(last - first), fit.solve()});
    first = last;
  }
  return regions;
}

/// The matches that obey a model, in the regions that do so as a whole.
std::vector<Placed> obeying(const std::vector<Placed>& placed, const detail::Constraint& constraint) {
  std::map<int, double> surplus;
  std::vector<Placed> kept;
  for (const Placed& one : placed) {
    surplus[one.match.region] -= kObeyingShare;
    if (!constraint.admits(one.match)) continue;
    surplus[one.match.region] += 1;
    kept.push_back(one);
  }
  std::vector<Placed> whole;
  std::copy_if(kept.begin(), kept.end(), std::back_inserter(whole),
               [&](const Placed& one) { return surplus[one.match.region] >= 0; });
  // Where no region obeys, the model is the wrong one for the scene, and its inliers are all that can be said.
  return 2 * whole.size() >= kept.size() ? whole : kept;
}

class Pipeline {
 public:
  Pipeline(const Features& a, const Features& b, const MatchOptions& options, Stages& stages)
      : a_(a),
        b_(b),
        options_(options),
        effort_(detail::effortFor(options.preset)),
        stages_(stages),
        verification_(a, b, options),
        search_(stages.run("candidates", kDetectionShare,
                           [&] { return detail::CandidateSearch(a, b, effort_.neighbours); })) {}

  MatchResult run() {
    matchOnce();
    if (canSimulateViews()) addViewsOnDemand();

    MatchResult result;
    if (options_.model != Model::None && !options_.multiInstance) {
      result.model = detail::isEpipolar(options_.model) ? imposeEpipolarGeometry() : imposePlane();
    } else {
      complete({});
    }
    result.matches = detail::matchesOf(placed_);
    if (options_.multiInstance) {
      const Box extent = a_.imageSize.empty() ? detail::boxAround(a_.frames)
                                              : Box{{0, 0}, {a_.imageSize.width - 1, a_.imageSize.height - 1}};
      stages_.run("model", 0.9, [&] { return detail::findInstances(result, extent, options_), true; });
    } else {
      detail::renumberRegions(result.matches);
    }
    for (Match& match : result.matches) {  // the features of simulated views are not the caller's
      if (match.featureA >= static_cast<int>(a_.frames.size())) match.featureA = -1;
      if (match.featureB >= static_cast<int>(b_.frames.size())) match.featureB = -1;
    }
    result.regions = summariseRegions(result.matches);
    result.featureCountA = static_cast<int>(search_.a().frames.size());
    result.featureCountB = static_cast<int>(search_.b().frames.size());
    return result;
  }

 private:
  bool canSimulateViews() const {
    const auto takesViews = [](const Features& f) {
      return f.pixels && !f.frames.empty() && f.descriptors.type() == CV_8U &&
             f.descriptors.cols == detail::kDescriptorLength;
    };
    return options_.simulateViews && options_.align && takesViews(a_) && takesViews(b_);
  }

  /// The matches of the largest region so far.
  std::vector<Match> leadingRegion() const {
    std::vector<Match> matches = detail::matchesOf(placed_);
    detail::renumberRegions(matches);
    matches.erase(std::find_if(matches.begin(), matches.end(), [](const Match& m) { return m.region > 0; }),
                  matches.end());
    return matches;
  }

  /// While no region is large: looks through the warp of the best one if there is one, and else from steeper angles.
  void addViewsOnDemand() {
    bool rectified = false;
    for (int round = 0;;) {
      const std::vector<Match> leading = leadingRegion();
      const bool rectify = !rectified && !leading.empty();
      if (leading.size() >= effort_.ampleRegion || (!rectify && round == effort_.viewRounds)) return;
      const std::array<Features, 2> views = stages_.run("views", 0.6 + 0.05 * round, [&]() -> std::array<Features, 2> {
        if (!rectify) return {a_.pixels->viewFeatures(round), b_.pixels->viewFeatures(round)};
        const Eigen::Matrix2d fitted = summariseRegions(leading)[0].affinity.linear;
        const Eigen::Matrix2d linear = detail::isPlausible(fitted) ? fitted : leading[0].local;
        const Eigen::Matrix2d steps = detail::SharedPixels(linear).inA;
        return detail::detectRectified(*a_.pixels, steps, *b_.pixels, linear * steps);
      });
      rectified |= rectify;
      round += rectify ? 0 : 1;
      stages_.run("candidates", 0, [&] { return search_.add(views[0], views[1]), true; });
      matchOnce();
    }
  }

  std::vector<Match> propagate(const std::vector<Candidate>& candidates) {
    return stages_.run("propagation", 0.5,
                       [&] { return propagateMatches(search_.a(), search_.b(), candidates, options_); });
  }

  void matchOnce() {
    candidates_ = stages_.run("candidates", 0, [&] { return search_.candidates(); });
    propagated_ = propagate(candidates_);
    // The last round's winners enter again, first, so that more features never lose what fewer had found.
    for (Placed placed : placed_) {
      placed.match.region = -1 - placed.match.region;
      placed.match.score = placed.distinctness;
      propagated_.push_back(placed.match);
    }
    placed_ = stages_.run("competition", 0.55, [&] { return verification_.select(propagated_); });
  }

  void complete(const detail::Constraint& constraint) {
    placed_ = stages_.run("alignment", 0.85, [&] { return verification_.complete(placed_, propagated_, constraint); });
  }

  /// Fits the model, and keeps only what obeys it: nothing, if there is none.
  std::optional<FittedModel> fitAndFilter() {
    return stages_.run("model", 0.8, [&] {
      std::vector<Match> matches = detail::matchesOf(placed_);
      std::optional<FittedModel> model = fitModel(matches, options_);
      placed_ = model ? obeying(placed_, constraintOf(*model)) : std::vector<Placed>();
      return model;
    });
  }

  detail::Constraint constraintOf(const FittedModel& model) const {
    return {model.kind, model.matrix, detail::maxModelError(options_)};
  }

  /// A plane's model says where every site lies. Each round reaches farther, so the next fit extrapolates better.
  std::optional<FittedModel> imposePlane() {
    complete({});
    std::optional<FittedModel> model = fitAndFilter();
    for (int round = 0; round < kMaxPlaneRounds && model && options_.rematchUnderModel; ++round) {
      const auto before = static_cast<double>(placed_.size());
      detail::Constraint constraint = constraintOf(*model);
      // A model from one corner is only roughly right elsewhere.
      if (placed_.size() < 2 * effort_.ampleRegion) constraint.maxError *= kExtrapolationSlack;
      placed_ = stages_.run("alignment", 0, [&] { return verification_.extend(placed_, constraint); });
      model = fitAndFilter();
      if (static_cast<double>(placed_.size()) < kWorthwhileGrowth * before) break;
    }
    return model;
  }

  /// Epipolar lines rule out most rivals, so regions that were in doubt may now win their ground.
  std::optional<FittedModel> imposeEpipolarGeometry() {
    detail::Constraint constraint;
    if (const std::optional<FittedModel> first = options_.rematchUnderModel ? fitAndFilter() : std::nullopt) {
      constraint = constraintOf(*first);
      std::vector<Candidate> admitted;
      std::copy_if(candidates_.begin(), candidates_.end(), std::back_inserter(admitted), [&](const Candidate& c) {
        return detail::modelError(constraint.kind, constraint.matrix, search_.a().frames[c.a].centre,
                                  search_.b().frames[c.b].centre,
                                  Eigen::Matrix2d::Identity()) < constraint.maxError + kUnalignedSlack;
      });
      propagated_ = propagate(admitted);
      placed_ = stages_.run("competition", 0, [&] { return verification_.select(propagated_, constraint, placed_); });
    }
    complete(constraint);
    return fitAndFilter();
  }

  const Features& a_;
  const Features& b_;
  const MatchOptions& options_;
  detail::Effort effort_;
  Stages& stages_;
  detail::Verification verification_;
  detail::CandidateSearch search_;
  std::vector<Candidate> candidates_;
  std::vector<Match> propagated_;
  std::vector<Placed> placed_;
};

MatchResult runPipeline(const Features& a, const Features& b, const MatchOptions& options, Stages& stages) {
  MatchResult result = Pipeline(a, b, options, stages).run();
  result.times = stages.finish();
  return result;
}

}  // namespace

DetectOptions detectionOptions(const MatchOptions& options, cv::Size imageSize) {
  DetectOptions detection = options.detection;
  detection.progress = nullptr;
  if (detection.maxRegions != 0) return detection;
  const auto detectors = static_cast<double>(detection.detectors.size() + detection.keypointDetectors.size());
  const int usual = detail::defaultRegionCount(static_cast<double>(imageSize.width) * imageSize.height);
  detection.maxRegions = static_cast<int>(detail::effortFor(options.preset).regionShare * detectors * usual);
  return detection;
}

MatchResult matchImages(const cv::Mat& imageA, const cv::Mat& imageB, const MatchOptions& options, const cv::Mat& maskA,
                        const cv::Mat& maskB) {
  validate(options);
  Stages stages(options.progress);
  const auto detect = [&](const cv::Mat& image, const cv::Mat& mask, double done) {
    return stages.run("features", done, [&] {
      return detectFeatures(image, detectionOptions(options, {image.cols, image.rows}), mask);
    });
  };
  const Features a = detect(imageA, maskA, 0);
  const Features b = detect(imageB, maskB, kDetectionShare / 2);
  return runPipeline(a, b, options, stages);
}

MatchResult matchFeatures(const Features& a, const Features& b, const MatchOptions& options) {
  validate(options);
  detail::requireMatchable(a, true);
  detail::requireMatchable(b, true);
  Stages stages(options.progress);
  return runPipeline(a, b, options, stages);
}

}  // namespace affmatch
