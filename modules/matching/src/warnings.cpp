#include "warnings.hpp"

#include "worth.hpp"

namespace affmatch::detail {
namespace {

constexpr std::size_t kFewFeatures = 12;

Warning reasonForNoAnswer(const PairState& pair) {
  if (pair.isTied()) {
    return {WarningKind::Ambiguous, "A pattern repeats, and several answers fit equally well. Show more of its surroundings, or give a guess."};
  }
  if (std::min(pair.a.frames.size(), pair.b.frames.size()) < kFewFeatures) {
    return {WarningKind::LittleTexture, "An image has too little texture to match. Check its focus, exposure and mask."};
  }
  return {WarningKind::NothingInCommon, "The images seem to show nothing in common."};
}

}  // namespace

std::vector<Warning> warningsFor(const PairState& pair, const MatchResult& result) {
  std::vector<Warning> warnings = pair.warnings;
  if (result.matches.empty()) return warnings.empty() ? std::vector{reasonForNoAnswer(pair)} : warnings;
  if (pair.isTied()) {
    warnings.push_back({WarningKind::Ambiguous, "A pattern repeats, and another answer fits about as well. Check this one, or give a guess."});
  }
  if (getenv("AFFDUMP")) fprintf(stderr, "W %.0f\n", pair.worth()); //DUMP
  if (pair.worth() < kTrustedWorth) {
    warnings.push_back({WarningKind::WeakEvidence, "Little agrees, and things that merely look alike can agree as much. Check the matches by eye."});
  }
  return warnings;
}

}  // namespace affmatch::detail
