#pragma once

#include "explanations/explanation.hpp"

/// Compares explanations: whether to look further, which is the answer, and how far to trust it.
namespace affmatch::detail {

/// How a search takes the pair.
enum class Look { Whole, Rest, Mirror };

/// An explanation, and the look that found it.
struct Contender {
  Look look = Look::Whole;
  Explanation explanation;
};

using Contenders = std::vector<Contender>;

Need needOf(const Pair& pair, const Findings& findings);

/// A reframing beside which, or under which, something may move that has not been found.
struct RestToSearch {
  Reframing reframing;
  bool inFull = false;  ///< False where the reframing is likely the scene, and only a small part differs.
};

std::optional<RestToSearch> restToSearch(const Pair& pair, const Contenders& contenders);

struct Choice {
  std::optional<Contender> answer;
  Contenders others;
  std::vector<Warning> warnings;  ///< About the choice. Without an answer, the reason.
  double mirrorLead = 0;          ///< A mirror image's evidence over the answer's, where the options allow none.
};

Choice choose(const Pair& pair, Contenders contenders);

struct Judgement {
  bool refused = false;
  double confidence = 0;
  std::vector<Warning> warnings;
  std::vector<std::pair<std::string, double>> cues = {};
  std::optional<double> agreement = std::nullopt;
};

/// Of the choice's answer, once it is finished. `pair` is the one that its look searched.
Judgement judge(const Pair& pair, const Choice& choice, const Explanation& answer,
                const std::optional<FittedModel>& model);

/// Why a search that has no answer has none. `features` is the number that the poorer image has.
Warning reasonForNoAnswer(const Findings& findings, std::size_t features);

/// The convex hull of the matches' points in one image.
std::vector<Eigen::Vector2d> outlineOf(const std::vector<Match>& matches, Frame Match::*side);

}  // namespace affmatch::detail
