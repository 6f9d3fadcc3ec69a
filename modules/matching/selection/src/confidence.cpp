#include "confidence.hpp"

#include "confidence_weights.hpp"

namespace affmatch::detail {

static_assert(kCueWeights.size() == static_cast<std::size_t>(Cue::Count));

std::vector<std::pair<std::string, double>> Cues::named() const {
  std::vector<std::pair<std::string, double>> all;
  for (std::size_t i = 0; i < values_.size(); ++i) all.emplace_back(kCueWeights[i].name, values_[i]);
  return all;
}

double confidenceFrom(const Cues& cues, Basis basis) {
  const auto column = static_cast<std::size_t>(basis);
  double logOdds = kBaseLogOdds.byBasis.at(column);
  for (std::size_t i = 0; i < kCueWeights.size(); ++i)
    logOdds += kCueWeights[i].byBasis.at(column) * cues[static_cast<Cue>(i)];
  constexpr double kMost = 0.999;  // a few thousand results can vouch for no more
  return kMost / (1 + std::exp(-logOdds));
}

}  // namespace affmatch::detail
