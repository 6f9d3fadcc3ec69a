// Every pair of options together. Each must keep its own promise, whatever the other is.
#include <functional>
#include <opencv2/imgproc.hpp>

#include "affmatch/io/results.hpp"
#include "support/pairs.hpp"

using namespace affmatch;
using namespace affmatch::test;

namespace {

const cv::Size kSmallSize(200, 160);

struct Option {
  std::string name;  ///< Two of one name exclude each other.
  std::function<void(MatchOptions&)> set;
  std::function<bool(const MatchResult&, const MatchOptions&)> promise;
  bool mayFindNothing = false;
};

struct SmallPair {
  cv::Mat a = scenes::poster(kSmallSize, 1);
  Eigen::Matrix3d truth = scenes::viewChange(kSmallSize, kSmallSize, 0.3, 0.95);
  cv::Mat b = scenes::warped(a, truth, kSmallSize);
};

template <class Test>
auto everyMatch(Test test) {
  return [test](const MatchResult& result, const MatchOptions& options) {
    return std::all_of(result.matches.begin(), result.matches.end(),
                       [&](const Match& match) { return test(match, options); });
  };
}

auto noRound(const std::vector<std::string>& names) {
  return [names](const MatchResult& result, const MatchOptions& /*options*/) {
    return std::none_of(result.rounds.begin(), result.rounds.end(),
                        [&](const Round& round) { return std::count(names.begin(), names.end(), round.proposer) > 0; });
  };
}

bool hasModel(const MatchResult& result, const MatchOptions& options) {
  return result.matches.empty() || (result.model && result.model->kind == options.model);
}

std::vector<Option> searchOptions(const SmallPair& pair) {
  const auto give = [&pair](MatchOptions& o) {
    for (int i = 0; i < 100; ++i) {
      const Eigen::Vector2d point = Eigen::Vector2d(50, 30) + 11 * Eigen::Vector2i(i % 10, i / 10).cast<double>();
      o.given.push_back({point, projected(point, pair.truth)});
    }
  };
  using O = MatchOptions;
  using R = MatchResult;
  return {
      {"model", [](O& o) { o.model = Model::Homography; }, hasModel},
      {"model", [](O& o) { o.model = Model::Similarity; }, hasModel},
      {"model", [](O& o) { o.model = Model::Fundamental; }, hasModel},
      {"preset", [](O& o) { o.preset = Preset::Realtime; }, noRound({"tilted views", "sign-blind", "similarities"})},
      {"preset", [](O& o) { o.preset = Preset::Thorough; },
       [](const R& r, const O& o) { return o.timeLimit == 1e-9 || noRound({"glance"})(r, o); }},
      {"instances", [](O& o) { o.multiInstance = true; },
       [](const R& r, const O&) { return r.instances.size() == (r.matches.empty() ? 0 : 1); }},
      {"mirror", [](O& o) { o.mirror = true; }, [](const R& r, const O&) { return !r.mirrored; }},
      {"guess", [&pair](O& o) { o.guess = pair.truth; },
       [](const R& r, const O& o) {
         return r.rounds.empty() || !o.given.empty() || r.rounds[0].proposer.find("guess") != std::string::npos;
       }},
      {"guess", [&pair](O& o) { std::tie(o.guess, o.guessError) = std::pair(moved(60, 0) * pair.truth, 5); },
       [](const R& r, const O&) { return r.matches.empty(); }, true},
      {"given", give, everyMatch([](const Match& m, const O& o) {
         return m.given < 0 ? o.guidedMatches : m.a.centre == o.given.at(m.given).a;
       })},
      {"motion", [](O& o) { o.motion = Motion::Moving; }, [](const R& r, const O&) { return r.alternatives.empty(); }},
      {"motion", [](O& o) { o.motion = Motion::Still; }, [](const R& r, const O&) { return r.matches.empty(); }, true},
      {"time", [](O& o) { o.timeLimit = 1e-9; },
       [](const R& r, const O&) { return warningsOf(r).find("cut-short") != std::string::npos; }, true},
      {"time", [](O& o) { o.timeLimit = 1e6; },
       [&pair](const R& r, O o) {
         o.timeLimit = 0;
         return toJson(r) == toJson(matchImages(pair.a, pair.b, o));
       }},
  };
}

std::vector<Option> stageOptions() {
  using O = MatchOptions;
  using R = MatchResult;
  return {
      {"align", [](O& o) { o.align = false; },
       everyMatch([](const Match& m, const O&) { return m.witness == Witness::Descriptors; })},
      {"guided", [](O& o) { o.guidedMatches = false; },
       everyMatch([](const Match& m, const O&) { return m.kind == MatchKind::Detected; })},
      {"competition", [](O& o) { o.competeRegions = false; },
       [](const R& r, const O&) { return warningsOf(r).find("ambiguous") == std::string::npos; }},
      {"views", [](O& o) { o.simulateViews = false; },
       noRound({"rectified views", "tilted views", "sign-blind", "similarities"})},
      {"rematch", [](O& o) { o.rematchUnderModel = false; }, noRound({"lines", "cover"})},
      {"overlap", [](O& o) { o.minOverlap = 0.7; },
       everyMatch([](const Match& m, const O&) { return m.overlap >= 0.7; })},
      {"error", [](O& o) { o.maxModelError = 0.2; },
       [](const R& r, const O&) { return !r.model || r.model->medianError <= 0.2; }},
      {"features", [](O& o) { o.detection.maxRegions = 150; },
       everyMatch([](const Match& m, const O&) { return std::max(m.featureA, m.featureB) < 2 * 150; })},
      {"distortion", [](O& o) { o.distortionA.coefficients[0] = 0.1; },
       [](const R& r, const O&) { return warningsOf(r).find("doubtful-camera") != std::string::npos; }},
  };
}

bool isRefused(const MatchOptions& o) {
  return (!o.align && (o.guess || o.mirror || !o.given.empty())) || (o.multiInstance && o.model == Model::Fundamental);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(matching)

BOOST_FIXTURE_TEST_CASE(every_pair_of_options_keeps_both_promises, SmallPair) {
  std::vector<Option> all = searchOptions(*this);
  for (const Option& option : stageOptions()) all.push_back(option);
  for (std::size_t i = 0; i < all.size(); ++i) {
    for (std::size_t k = 0; k < i; ++k) {
      if (all[i].name == all[k].name) continue;
      BOOST_TEST_CONTEXT(all[i].name << " (" << i << ") with " << all[k].name << " (" << k << ")") {
        MatchOptions options;
        all[i].set(options);
        all[k].set(options);
        if (isRefused(options)) {
          BOOST_CHECK_THROW(matchImages(a, b, options), std::invalid_argument);
          continue;
        }
        const MatchResult result = matchImages(a, b, options);
        const bool mayFindNothing = all[i].mayFindNothing || all[k].mayFindNothing;
        BOOST_TEST(all[i].promise(result, options));
        BOOST_TEST(all[k].promise(result, options));
        // Without alignment, matches are only as accurate as the detector.
        // Without the competition, false regions stay too.
        BOOST_TEST((mayFindNothing || result.matches.size() >= 30));
        if (!result.matches.empty() && (options.align || options.competeRegions))
          checkErrors(transferErrors(result, truth), 1, options.align ? 0.3 : 1, options.align ? 0.95 : 0.75);
      }
    }
  }
}

BOOST_FIXTURE_TEST_CASE(a_guess_without_guided_matches_gives_detected_ones, PlanarPair) {
  for (const Model model : {Model::None, Model::Homography}) {
    MatchOptions options = with(model);
    options.guess = truth;
    options.guidedMatches = false;
    const MatchResult result = matchImages(a, b, options);
    checkErrors(transferErrors(result, truth), 200, 0.15);
    for (const Match& match : result.matches) BOOST_CHECK(match.kind == MatchKind::Detected);
  }
}

BOOST_FIXTURE_TEST_CASE(a_mirror_image_of_mostly_inverted_contrast_is_no_overlay, PlanarPair) {
  cv::flip(a, b, 1);
  const cv::Mat inverted = b.colRange(0, 7 * b.cols / 10);
  cv::bitwise_not(inverted, inverted);
  MatchOptions options = with(Model::Homography);
  options.mirror = true;
  const MatchResult result = matchImages(a, b, options);
  BOOST_TEST((result.mirrored && result.warnings.empty()));
  checkErrors(transferErrors(result, moved(b.cols - 1, 0) * Eigen::Vector3d(-1, 1, 1).asDiagonal()), 500, 0.3);
}

BOOST_FIXTURE_TEST_CASE(an_image_is_a_static_instance_of_itself, SmallPair) {
  MatchOptions options;
  options.multiInstance = true;
  options.motion = Motion::Still;
  const MatchResult result = matchImages(a, a, options);
  BOOST_TEST((result.instances.size() == 1 && result.warnings.empty()));
}

BOOST_AUTO_TEST_SUITE_END()
