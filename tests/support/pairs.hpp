#pragma once

#include <Eigen/Geometry>

#include "affmatch/matching/match.hpp"
#include "scenes.hpp"
#include "support/checks.hpp"

namespace affmatch::test {

inline const cv::Size kPairSize(360, 280);

inline MatchOptions with(Model model) {
  MatchOptions options;
  options.model = model;
  return options;
}

inline Eigen::Matrix3d moved(double x, double y) { return Eigen::Affine2d(Eigen::Translation2d(x, y)).matrix(); }

struct PlanarPair {
  cv::Mat a = scenes::poster(kPairSize, 1);
  Eigen::Matrix3d truth = scenes::viewChange(kPairSize, kPairSize, 0.5, 0.9, 1.4);
  cv::Mat b = scenes::warped(a, truth, kPairSize);
};

template <class Truth>
std::vector<double> errorsOf(const MatchResult& result, const Truth& truth) {
  std::vector<double> errors;
  errors.reserve(result.matches.size());
  for (const Match& match : result.matches) errors.push_back(truth(match));
  return errors;
}

inline std::vector<double> transferErrors(const MatchResult& result, const Eigen::Matrix3d& homography) {
  return errorsOf(result, [&](const Match& m) { return (projected(m.a.centre, homography) - m.b.centre).norm(); });
}

inline void checkErrors(const std::vector<double>& errors, std::size_t least, double typical,
                        double rightShare = 0.99) {
  BOOST_REQUIRE_GE(errors.size(), least);
  BOOST_TEST(median(errors) < typical);
  BOOST_TEST(std::count_if(errors.begin(), errors.end(), [](double e) { return e < 2; }) >= rightShare * errors.size());
}

/// The kinds of its warnings, with blanks between.
inline std::string warningsOf(const MatchResult& result) {
  std::string kinds;
  for (const Warning& warning : result.warnings)
    kinds += std::string(kinds.empty() ? "" : " ") + toString(warning.kind);
  return kinds;
}

}  // namespace affmatch::test
