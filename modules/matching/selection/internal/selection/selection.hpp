#pragma once

#include "hypotheses/hypothesis.hpp"

/// Compares hypotheses: whether to look further, which is the result, and how far to trust it.
namespace affmatch::detail {

/// How a search takes the pair.
enum class SearchPass { Whole, Rest, Mirror };

/// A hypothesis, and the look that found it.
struct Contender {
  SearchPass pass = SearchPass::Whole;
  Hypothesis hypothesis;
};

using Contenders = std::vector<Contender>;

Need needOf(const Pair& pair, const RegionSet& regionSet);

/// An axis-aligned motion beside which, or under which, something may move that has not been found.
struct RestToSearch {
  AxisAlignedMotion axisAligned;
  bool inFull = false;  ///< False where the axis-aligned motion is likely the scene, and only a small part differs.
};

std::optional<RestToSearch> restToSearch(const Pair& pair, const Contenders& contenders);

struct Selection {
  std::optional<Contender> answer;
  Contenders others;
  std::vector<Warning> warnings;  ///< About the choice. Without a result, the reason.
  double mirrorLead = 0;          ///< A mirror image's evidence over the result's, where the options allow none.
};

Selection selectHypothesis(const Pair& pair, Contenders contenders);

struct Assessment {
  bool refused = false;
  double confidence = 0;
  std::vector<Warning> warnings;
  std::vector<std::pair<std::string, double>> cues = {};
  std::optional<double> agreement = std::nullopt;
};

/// Of the choice's result, once it is finished. `pair` is the one that its look searched.
Assessment assess(const Pair& pair, const Selection& selection, const Hypothesis& answer,
                  const std::optional<FittedModel>& model);

/// Why a search that has no result has none. `features` is the number that the poorer image has.
Warning reasonForNoResult(const RegionSet& regionSet, std::size_t features);

/// The convex hull of the matches' points in one image.
std::vector<Eigen::Vector2d> outlineOf(const std::vector<Match>& matches, Frame Match::*side);

}  // namespace affmatch::detail
