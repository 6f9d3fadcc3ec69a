// pair -> proposers -> seeds -> verification -> regions -> hypotheses -> selection -> result
#include "pipeline.hpp"

#include <map>

#include "pair/transforms.hpp"
#include "result_assembly.hpp"
#include "search.hpp"

namespace affmatch::detail {
namespace {

bool wantsMirrorImage(const Search& whole) {
  const Pair& pair = whole.pair();
  if (pair.primaryVerifier() != Witness::Grey) return false;
  const std::optional<Eigen::Matrix3d>& guess = pair.options.guess;
  const Eigen::Vector2d middle = extentOf(pair.a).max / 2;
  const bool guessed = guess && linearised(*guess, middle).linear.determinant() < 0;
  return whole.state().pool.looksMirrored ||
         (pair.options.mirror && (guessed || needOf(pair, whole.state().regionSet) == Need::Answer));
}

}  // namespace

MatchResult runPipeline(const Pair& asked) {
  const bool swapped = !isInOrder(asked);
  const Pair pair = swapped ? reversed(asked) : asked;

  std::vector<Round> rounds;
  std::map<SearchPass, Search> searches;
  Contenders contenders;
  const auto search = [&](SearchPass pass, const Pair& taken) {
    const Contenders found = searches.try_emplace(pass, taken, pass, rounds).first->second.find();
    contenders.insert(contenders.end(), found.begin(), found.end());
  };
  search(SearchPass::Whole, pair);
  const Search& whole = searches.at(SearchPass::Whole);
  if (const auto rest = restToSearch(pair, contenders); rest && pair.timer.hasTimeFor(0))
    search(SearchPass::Rest, without(pair, rest->axisAligned.matrix, rest->axisAligned.explained, rest->inFull));
  if (wantsMirrorImage(whole) && pair.timer.hasTimeFor(0))
    search(SearchPass::Mirror,
           mirrored(pair, withFeatures(whole.state().pool.own[0], whole.state().pool.own[1], pair.options)));

  const Selection selection = selectHypothesis(pair, std::move(contenders));
  const SearchPass pass = selection.answer ? selection.answer->pass : SearchPass::Whole;
  Search& chosen = searches.at(pass);
  const Hypothesis answer =
      selection.answer ? chosen.finish(selection.answer->hypothesis) : Hypothesis{whole.state().regionSet, {}};
  return assembleResult({asked, pair, swapped}, chosen, selection, answer, std::move(rounds));
}

}  // namespace affmatch::detail
