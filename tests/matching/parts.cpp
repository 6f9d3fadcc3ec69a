// Each part of the core by itself, on inputs that can be checked by eye.
#include "competition.hpp"
#include "confidence.hpp"
#include "evidence.hpp"
#include "features/descriptor_symmetries.hpp"
#include "geometry/local_affinity.hpp"
#include "hypotheses/pose_from_lines.hpp"
#include "propagation/propagation.hpp"
#include "selection/selection.hpp"
#include "support/pairs.hpp"

using namespace affmatch;
using namespace affmatch::detail;
using affmatch::test::with;

namespace {

constexpr int kFieldSide = 200;  // pixels
constexpr int kGridPointStep = 10;

Match shifted(const Eigen::Vector2d& point, const Eigen::Vector2d& shift, int region = 0) {
  const Eigen::Matrix2d axes = 2 * Eigen::Matrix2d::Identity();
  return {{point, axes}, {point + shift, axes}, Eigen::Matrix2d::Identity(), 1, 0.5, region, MatchKind::Guided};
}

/// A shift along x that holds from one column to another, with this correlation.
struct Strip {
  double shift, from, to;
  double correlation = 0.95;
};

/// A verifier that needs no pixels: it confirms the strips, and contradicts all else.
class ScriptedVerifier : public Verifier {
 public:
  ScriptedVerifier(const Task& given, std::vector<Strip> strips)
      : Verifier(given, {Witness::Grey, 4, 3, 5, 1, 0}), strips_(std::move(strips)) {}

  VerifierResult verify(const Match& proposal, const Prediction& /*expected*/) const override {
    const double x = proposal.a.centre.x();
    for (const Strip& strip : strips_) {
      if (x < strip.from || x >= strip.to || std::abs(proposal.b.centre.x() - x - strip.shift) > 1) continue;
      VerifiedMatch verified{proposal};
      verified.match.score = strip.correlation;
      return {verified};
    }
    return {std::nullopt, true};
  }
  double evidenceOf(const VerifiedMatch& /*verified*/) const override { return 2; }
  std::vector<GridPoint> findGridPoints(double /*spacing*/) const override {
    std::vector<GridPoint> gridPoints;
    for (int y = kGridPointStep / 2; y < kFieldSide; y += kGridPointStep) {
      for (int x = kGridPointStep / 2; x < kFieldSide; x += kGridPointStep)
        gridPoints.push_back({{Eigen::Vector2d(x, y)}});
    }
    return gridPoints;
  }

 private:
  std::vector<Strip> strips_;
};

/// Two blank images of 20 x 20 grid points.
struct Field {
  Features image{{}, {}, {}, true, {kFieldSide, kFieldSide}, {}};
  MatchOptions options;
  Deadline deadline;
  ClaimMap claims{extentOf(image), extentOf(image), {kGridPointStep, true}};

  ScriptedVerifier verifierOf(std::vector<Strip> strips) { return {{image, image, {}, 0.4}, std::move(strips)}; }

  Hypothesis motion(double shift, double side, double evidence) const {
    Hypothesis hypothesis;
    VerifiedRegion& region = hypothesis.regionSet.regions.emplace_back(VerifiedRegion{{}, {evidence}});
    for (int i = 0; i < 16; ++i)
      region.matches.push_back({shifted(side / 3 * Eigen::Vector2i(i % 4, i / 4).cast<double>(), {shift, 0})});
    FittedModel& model = hypothesis.fit.emplace().model;
    model.kind = Model::Homography;
    model.matrix = test::moved(shift, 0);
    return hypothesis;
  }
};

std::map<int, std::vector<Match>> seedAt(double x, double shift) { return {{0, {shifted({x, 95}, {shift, 0})}}}; }

}  // namespace

BOOST_AUTO_TEST_SUITE(matching)

BOOST_AUTO_TEST_CASE(propagation_needs_nothing_but_frames_and_candidates) {
  std::vector<Frame> a, b;
  std::vector<Candidate> candidates;
  for (int i = 0; i < 16; ++i) {
    const Match match = shifted(20 * Eigen::Vector2i(i % 4, i / 4).cast<double>(), {i == 5 ? 60 : 7, 0});
    a.push_back(match.a);
    b.push_back(match.b);
    candidates.push_back({i, i, 0.5F});
  }
  const std::vector<Match> matches = propagate(a, b, candidates, 0.4);
  BOOST_TEST(std::count_if(matches.begin(), matches.end(),
                           [](const Match& m) { return m.region == 0 && m.featureA != 5; }) == 15);
  BOOST_TEST(
      std::none_of(matches.begin(), matches.end(), [](const Match& m) { return m.region == 0 && m.featureA == 5; }));
}

BOOST_AUTO_TEST_CASE(regions_keep_their_records_as_matches_move_and_go) {
  Regions regions;
  for (const double x : {10, 20, 30}) regions.push_back({{{shifted({x, 0}, {5, 0})}, {shifted({x, 9}, {5, 0})}}, {x}});
  std::vector<VerifiedMatch> matches = flattened(regions);
  matches[0].match.region = matches[1].match.region = 2;
  regions = grouped(matches, regions);
  BOOST_TEST((regions.size() == 2 && largestRegion(regions).size() == 4 && totalEvidence(regions) == 50));
  regions = keepMatchesIf(regions, [](const Match& match) { return match.a.centre.x() != 20; });
  BOOST_TEST((regions.size() == 1 && totalEvidence(regions) == 30 && matchesOf(regions).back().region == 0));
}

BOOST_FIXTURE_TEST_CASE(a_match_claims_the_image_area_around_it, Field) {
  using Occupancy = ClaimMap::Occupancy;
  const int holder = claims.openRegion(0, 1), weak = claims.openRegion(0), strong = claims.openRegion(2);
  claims.add({shifted({50, 50}, {20, 0}, holder)});
  const auto occupancyAt = [&](double x, double shift, int region) {
    return claims.claimOn(shifted({x, 50}, {shift, 0}, region)).occupancy;
  };
  BOOST_CHECK(occupancyAt(51, 20, weak) == Occupancy::Taken);
  BOOST_CHECK(occupancyAt(56, 20, weak) == Occupancy::Shared);
  BOOST_CHECK(occupancyAt(56, 90, weak) == Occupancy::Contested);
  BOOST_CHECK(occupancyAt(120, -50, weak) == Occupancy::Contested);  // it ends at the same place of the target
  BOOST_CHECK(occupancyAt(56, 90, strong) == Occupancy::Free);
  BOOST_CHECK(occupancyAt(80, 20, weak) == Occupancy::Free);
}

BOOST_FIXTURE_TEST_CASE(growth_fills_a_surface_and_its_rim_counts_against_it, Field) {
  const ScriptedVerifier witness = verifierOf({{30, 0, 60}});
  claims.add({shifted({25, 95}, {30, 0}, claims.openRegion())});
  const int contradictions =
      GuidedGrowth(claims, witness, witness.findGridPoints(0)).growFrom(0, deadline).contradictions;
  BOOST_TEST(claims.size() == 6 * 20);
  BOOST_TEST((contradictions >= 20 && contradictions <= 40));  // the next column or two
  const RegionEvidence whole = weighRegion(claims, 0, 0, witness),
                       rimmed = weighRegion(claims, 0, contradictions, witness);
  CHECK_NEAR(whole.patches, 120, 1e-9);         // no two overlap
  CHECK_NEAR(whole.evidence, 2 * 120 - 15, 2);  // less the log of the places and shapes that were tried
  CHECK_NEAR(whole.evidence - rimmed.evidence, contradictions, 1e-9);
}

BOOST_FIXTURE_TEST_CASE(patches_that_overlap_share_their_evidence, Field) {
  const int region = claims.openRegion();
  for (int i = 0; i < 3; ++i) claims.add({shifted({50, 50}, {30, 0}, region)});
  claims.add({shifted({100, 50}, {30, 0}, region)});
  CHECK_NEAR(weighRegion(claims, 0, 0, verifierOf({})).patches, 2, 1e-6);
}

BOOST_FIXTURE_TEST_CASE(the_larger_rival_wins_and_a_later_round_loses_nothing, Field) {
  const ScriptedVerifier witness = verifierOf({{30, 0, 40}, {-10, 10, 160}, {25, 170, 175}});
  Competition competition(claims, witness, witness.findGridPoints(0), options, deadline);
  competition.enter(seedAt(25, 30), 0);
  BOOST_TEST(matchCount(competition.winners().regions) == 4 * 20);
  competition.enter(seedAt(105, -10), 1);
  const auto countOfLarger = [&] {
    double count = 0;
    for (const VerifiedRegion& region : competition.winners().regions) {
      BOOST_TEST(region.record.round != 0);
      count += region.record.round == 1 ? region.size() : 0;
    }
    return count;
  };
  BOOST_TEST(countOfLarger() == 15 * 20);
  competition.enter(seedAt(172, 25), 2);
  BOOST_TEST(countOfLarger() == 15 * 20);
}

BOOST_FIXTURE_TEST_CASE(equal_rivals_tie_unless_one_is_exact, Field) {
  for (const double correlation : {0.95, 0.999}) {
    ClaimMap own = claims;
    const ScriptedVerifier witness = verifierOf({{30, 0, 80}, {70, 0, 80, correlation}});
    Competition competition(own, witness, witness.findGridPoints(0), options, deadline);
    competition.enter(seedAt(25, 30), 0);
    competition.enter(seedAt(25, 70), 1);
    const Winners winners = competition.winners();
    BOOST_TEST(winners.tied == (correlation == 0.95));
    if (!winners.tied) BOOST_TEST((matchCount(winners.regions) == 8 * 20 && winners.regions[0].record.round == 1));
  }
}

BOOST_FIXTURE_TEST_CASE(regions_that_no_one_model_binds_are_separate_hypotheses, Field) {
  RegionSet regionSet;
  regionSet.regions.assign(2, {{}, {50}});
  for (int i = 0; i < 60; ++i) {
    const int region = i < 40 ? 0 : 1;
    regionSet.regions[region].matches.push_back(
        {shifted(17 * Eigen::Vector2i(i % 10, i / 10).cast<double>(), {20 - 50 * region, 0}, region)});
  }
  const std::vector<Hypothesis> motions = formHypotheses({image, image, with(Model::Translation)}, regionSet);
  BOOST_REQUIRE_EQUAL(motions.size(), 2);
  CHECK_NEAR(motions[0].fit.value().model.matrix(0, 2), 20, 1e-6);
  CHECK_NEAR(motions[1].fit.value().model.matrix(0, 2), -30, 1e-6);
}

BOOST_FIXTURE_TEST_CASE(a_pose_from_vanishing_points_keeps_only_its_own_inliers, Field) {
  options.model = Model::Essential;
  options.intrinsicsA = Eigen::Matrix3d::Identity();
  Hypothesis hypothesis = motion(10, 160, 100);
  hypothesis.fit.value().model.kind = Model::Essential;
  for (int i = 0; i < 16; ++i) hypothesis.regionSet.regions[0].matches[i].match.b.centre.y() += i < 5 ? 3 : 0.25;
  const Eigen::Matrix3d sideways = (Eigen::Matrix3d() << 0, 0, 0, 0, 0, -1, 0, 1, 0).finished();
  hypothesis = withPose({sideways, Eigen::Matrix3d::Identity(), Eigen::Vector3d::UnitX()}, options, hypothesis);
  BOOST_TEST(matchCount(hypothesis.regionSet.regions) == 11);
  CHECK_NEAR(hypothesis.fit.value().model.medianError, 0.25, 1e-9);
}

BOOST_FIXTURE_TEST_CASE(selection_takes_the_wider_motion_and_names_a_comparable_one, Field) {
  const Pair pair{image, image, with(Model::Homography)};
  for (const double side : {40, 140}) {
    const Selection selection = selectHypothesis(pair, {motion(10, side, 200), motion(-30, 160, 100)});
    BOOST_TEST(selection.best.value().fit.value().model.matrix(0, 2) == -30);
    BOOST_TEST(selection.others.size() == 1);
    BOOST_TEST(selection.warnings.size() == (side > 100 ? 1 : 0));
  }
}

BOOST_FIXTURE_TEST_CASE(confidence_rises_with_evidence_and_falls_with_repeated_structure, Field) {
  const Pair pair{image, image, with(Model::Homography)};
  const auto judged = [&](double evidence, double repetition) {
    Hypothesis answer = motion(10, 160, evidence);
    answer.regionSet.repetitionEvidence = repetition;
    return assess(pair, {}, answer, std::nullopt);
  };
  BOOST_TEST(judged(3000, 0).warnings.empty());
  BOOST_TEST(judged(3000, 0).confidence > judged(300, 0).confidence);
  BOOST_TEST(judged(300, 0).confidence > judged(300, 200).confidence);
  std::string kinds;
  for (const double evidence : {1000, 300, 100, 30, 15}) {
    for (const Warning& warning : judged(evidence, 5).warnings) kinds += toString(warning.kind);
  }
  BOOST_TEST(kinds.find("weak-evidence") == 0);
  BOOST_CHECK(judged(30, 20).warnings.at(0).kind == WarningKind::WeakEvidence);
  BOOST_TEST(judged(15, 300).refused);
}

BOOST_FIXTURE_TEST_CASE(the_search_stops_at_wide_significant_and_unrivalled_support, Field) {
  const Pair pair{image, image, with(Model::Homography)};
  const auto found = [](std::size_t count, double evidence) {
    RegionSet regionSet;
    regionSet.regions = {{std::vector(count, VerifiedMatch{shifted({50, 50}, {10, 0})}), {evidence}}};
    regionSet.primary = {regionSet.regions, 1000};
    regionSet.primary.gridPointsInView = 1000;
    return regionSet;
  };
  BOOST_TEST(isSufficient(pair, found(200, 500)));
  BOOST_TEST(!isSufficient(pair, {}));
  BOOST_TEST(!isSufficient(pair, found(50, 500)));
  BOOST_TEST(!isSufficient(pair, found(200, 30)));
  RegionSet repeated = found(200, 500), rivalled, coarse = repeated, narrow = found(50, 500);
  repeated.repetitionEvidence = 300;
  rivalled = found(500, 500);
  rivalled.coarse = true;
  BOOST_TEST(isSufficient(pair, rivalled));
  rivalled.primary.rivalShare = 0.8;
  coarse.coarse = true;
  narrow.primary.gridPointsInView = 60;
  BOOST_TEST(!isSufficient(pair, repeated));
  BOOST_TEST(!isSufficient(pair, rivalled));
  BOOST_TEST(!isSufficient(pair, coarse));
  BOOST_TEST(isSufficient(pair, narrow));
  // A small region does once all features have shown that nothing else comes near it.
  BOOST_TEST(isSufficient(pair, found(50, 500), MatchedFeatures::All));
  BOOST_TEST(!isSufficient(pair, found(50, 500), MatchedFeatures::Some));
  BOOST_TEST(!isSufficient(pair, found(50, 100), MatchedFeatures::All));
  BOOST_TEST(!isSufficient(pair, repeated, MatchedFeatures::All));
}

BOOST_AUTO_TEST_CASE(other_descriptors_of_our_size_are_not_taken_for_ours) {
  Features features = detectFeatures(scenes::poster({160, 120}, 1));
  BOOST_TEST(hasOurDescriptors(features));
  cv::flip(features.descriptors.clone(), features.descriptors, 1);
  BOOST_TEST(!hasOurDescriptors(features));
}

BOOST_AUTO_TEST_SUITE_END()
