// pair -> proposers -> seeds -> verification -> regions -> explanations -> verdict -> result
#include "pipeline.hpp"

#include <map>

#include "pair/transforms.hpp"
#include "result_assembly.hpp"
#include "search.hpp"

namespace affmatch::detail {
namespace {

bool wantsMirrorImage(const Search& whole) {
  const Pair& pair = whole.pair();
  if (pair.firstWitness() != Witness::Grey) return false;
  const std::optional<Eigen::Matrix3d>& guess = pair.options.guess;
  const Eigen::Vector2d middle = extentOf(pair.a).max / 2;
  const bool guessed = guess && linearised(*guess, middle).linear.determinant() < 0;
  return whole.known().pool.looksMirrored ||
         (pair.options.mirror && (guessed || needOf(pair, whole.known().findings) == Need::Answer));
}

}  // namespace

MatchResult runPipeline(const Pair& asked) {
  const bool swapped = !isInOrder(asked);
  const Pair pair = swapped ? reversed(asked) : asked;

  std::vector<Round> rounds;
  std::map<Look, Search> searches;
  Contenders contenders;
  const auto search = [&](Look look, const Pair& taken) {
    const Contenders found = searches.try_emplace(look, taken, look, rounds).first->second.find();
    contenders.insert(contenders.end(), found.begin(), found.end());
  };
  search(Look::Whole, pair);
  const Search& whole = searches.at(Look::Whole);
  if (const auto rest = restToSearch(pair, contenders); rest && pair.timer.hasTimeFor(0))
    search(Look::Rest, without(pair, rest->reframing.matrix, rest->reframing.explained, rest->inFull));
  if (wantsMirrorImage(whole) && pair.timer.hasTimeFor(0))
    search(Look::Mirror,
           mirrored(pair, withFeatures(whole.known().pool.own[0], whole.known().pool.own[1], pair.options)));

  const Choice choice = choose(pair, std::move(contenders));
  const Look look = choice.answer ? choice.answer->look : Look::Whole;
  Search& chosen = searches.at(look);
  const Explanation answer =
      choice.answer ? chosen.finish(choice.answer->explanation) : Explanation{whole.known().findings, {}};
  return assembleResult({asked, pair, swapped}, chosen, choice, answer, std::move(rounds));
}

}  // namespace affmatch::detail
