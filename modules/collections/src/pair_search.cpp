// Each round is chosen from the results of those before it. What the journal has is taken from there, so a run that
// resumes makes the same choices.
#include "pair_search.hpp"

#include "base/disjoint_sets.hpp"
#include "features/report_progress.hpp"
#include "link_graph.hpp"
#include "retrieval.hpp"

namespace affmatch::detail {
namespace {

constexpr int kSmallCollection = 30;  // images
constexpr int kDetourRounds = 2;
constexpr std::size_t kMinDetourOverlap = 5;  // cells of 64
constexpr int kBridgeRounds = 3;
constexpr std::size_t kBridgesPerPiece = 8;
constexpr std::size_t kWeakDegree = 3;    // an image with fewer links has its likeliest failures searched in full
constexpr std::size_t kFullSearches = 3;  // for each such image
constexpr double kPairsFrom = 0.1;
constexpr double kPairsTo = 0.75;

/// By Preset: the new pairs of each image in a round.
constexpr std::array<std::size_t, 3> kPairsPerRound{3, 4, 8};

class PairSearch {
 public:
  PairSearch(const std::optional<std::set<Pair>>& named, CollectionState& state)
      : state_(state),
        named_(named),
        breadth_(kPairsPerRound.at(static_cast<std::size_t>(state.options.preset))),
        journal_(state.byIndices(state.journal.links())),
        written_(state.byIndices(state.colmap.matchCounts())),
        ranking_(rankByLooks(state)),
        graph_(state.images) {}

  std::map<Pair, Link> run() {
    const bool all = state_.options.allPairs || state_.imageCount() <= kSmallCollection;
    const auto images = static_cast<double>(state_.imageCount());
    expected_ = named_ ? static_cast<double>(named_->size())
                : all  ? images * (images - 1) / 2
                       : images * static_cast<double>(breadth_) * (1 + kDetourRounds);
    std::set<Pair> first = neighboursByRecord(state_.images);
    for (int image = 0; image < state_.imageCount(); ++image) addFirst(breadth_, image, ranking_[image], first);
    tryPairs(first);
    for (int round = 0; round < kDetourRounds; ++round) tryPairs(detours());
    if (named_ || all) tryPairs(named_ ? *named_ : allPairs());
    for (int round = 0; round < kBridgeRounds; ++round) tryPairs(bridges());
    const std::size_t before = graph_.links().size();
    tryPairs(failuresOfWeakImages(), true);
    if (graph_.links().size() > before) tryPairs(detours());
    return fresh_;
  }

 private:
  bool isOpen(const Pair& pair) const { return tried_.count(pair) == 0 && (!named_ || named_->count(pair) > 0); }

  void addFirst(std::size_t count, int image, const std::vector<int>& others, std::set<Pair>& pairs) const {
    for (auto other = others.begin(); other != others.end() && count > 0; ++other) {
      if (!isOpen(std::minmax(image, *other))) continue;
      pairs.insert(std::minmax(image, *other));
      --count;
    }
  }

  std::set<Pair> allPairs() const {
    std::set<Pair> pairs;
    for (int a = 0; a < state_.imageCount(); ++a) {
      for (int b = a + 1; b < state_.imageCount(); ++b) pairs.emplace(a, b);
    }
    return pairs;
  }

  std::set<Pair> detours() const {
    std::set<Pair> pairs;
    for (int image = 0; image < state_.imageCount(); ++image) {
      const auto found = graph_.detoursFrom(image);
      std::vector<int> others;
      for (const auto& [other, detour] : found) {
        if (detour.overlap >= kMinDetourOverlap) others.push_back(other);
      }
      std::stable_sort(others.begin(), others.end(),
                       [&](int p, int q) { return found.at(p).overlap > found.at(q).overlap; });
      addFirst(breadth_, image, others, pairs);
    }
    return pairs;
  }

  DisjointSets pieces() const {
    DisjointSets sets(state_.images.size());
    for (const Pair& pair : tried_) {
      if (graph_.links().count(pair) > 0 || (written_.count(pair) > 0 && written_.at(pair) > 0))
        sets.join(pair.first, pair.second);
    }
    return sets;
  }

  /// For each piece, the likeliest pairs that lead out of it and pass a test.
  template <class Test>
  std::set<Pair> waysOut(std::size_t perPiece, const Test& test) const {
    DisjointSets sets = pieces();
    std::map<int, std::size_t> counts;
    std::set<Pair> pairs;
    for (std::size_t rank = 0; rank < ranking_[0].size(); ++rank) {
      for (int image = 0; image < state_.imageCount(); ++image) {
        const Pair pair = std::minmax(image, ranking_[image][rank]);
        if (sets.compress(pair.first) != sets.compress(pair.second) && test(pair) &&
            counts[sets.compress(image)]++ < perPiece)
          pairs.insert(pair);
      }
    }
    return pairs;
  }

  std::set<Pair> bridges() const {
    return waysOut(kBridgesPerPiece, [&](const Pair& pair) { return isOpen(pair); });
  }

  std::set<Pair> failuresOfWeakImages() const {
    const auto failed = [&](const Pair& pair) { return tried_.count(pair) > 0 && graph_.links().count(pair) == 0; };
    std::set<Pair> pairs = waysOut(kFullSearches, failed);
    for (int image = 0; image < state_.imageCount(); ++image) {
      for (std::size_t rank = 0;
           rank < std::min(kFullSearches, ranking_[image].size()) && graph_.degree(image) < kWeakDegree; ++rank) {
        if (const Pair pair = std::minmax(image, ranking_[image][rank]); failed(pair)) pairs.insert(pair);
      }
    }
    return pairs;
  }

  /// `again` is for pairs that have failed, and searches them in full.
  void tryPairs(const std::set<Pair>& pairs, bool again = false) {
    const bool inFull = again || state_.options.preset == Preset::Thorough;
    std::vector<Pair> taken;
    std::vector<Pair> pending;
    for (const Pair& pair : pairs) {
      if (!again && !isOpen(pair)) continue;
      taken.push_back(pair);
      const auto known = journal_.find(pair);
      const bool done = known != journal_.end() && (!again || known->second.searchedInFull);
      if (written_.count(pair) == 0 && !done) pending.push_back(pair);
    }
    match(pending, inFull);
    for (const Pair& pair : taken) {
      state_.summary.earlierPairs += tried_.insert(pair).second ? written_.count(pair) : 0;
      const auto known = journal_.find(pair);
      if (known == journal_.end()) continue;
      // What a later round found by a full search was not known in this one.
      if (inFull || !known->second.searchedInFull) graph_.add(pair, known->second);
      if (written_.count(pair) == 0) fresh_[pair] = known->second;
    }
  }

  void match(std::vector<Pair> pairs, bool inFull) {
    // Pairs that share images come together, so that few are held at a time.
    constexpr int kBlock = 8;
    std::stable_sort(pairs.begin(), pairs.end(), [](const Pair& p, const Pair& q) {
      return Pair(p.first / kBlock, p.second / kBlock) < Pair(q.first / kBlock, q.second / kBlock);
    });
    const auto extractionOf = [&](int i) {
      return Extraction{state_.images[i].facts, state_.journal.features(state_.images[i].id)};
    };
    for (std::size_t first = 0; first < pairs.size(); first += state_.batchSize) {
      const double done = std::min(1.0, static_cast<double>(journal_.size()) / std::max(1.0, expected_));
      reportProgress(state_.options.progress, "pairs", kPairsFrom + (kPairsTo - kPairsFrom) * done);
      std::vector<MatchTask> tasks;
      for (std::size_t i = first; i < std::min(first + state_.batchSize, pairs.size()); ++i) {
        const auto [a, b] = pairs[i];
        tasks.push_back({state_.fileOf(state_.images[a].name), state_.fileOf(state_.images[b].name), extractionOf(a),
                         extractionOf(b), graph_.guess(pairs[i]), inFull, state_.camerasOf(pairs[i])[0],
                         state_.camerasOf(pairs[i])[1]});
      }
      const auto outcomes = runTasks(state_.executor, tasks);
      state_.sqlite.transaction([&] {
        for (std::size_t i = 0; i < outcomes.size(); ++i) {
          if (state_.reports(outcomes[i].problem)) continue;
          state_.journal.addPair(state_.idsOf(pairs[first + i]), outcomes[i].result);
          journal_[pairs[first + i]] = outcomes[i].result.link;
        }
      });
    }
  }

  CollectionState& state_;
  const std::optional<std::set<Pair>>& named_;
  std::size_t breadth_;
  std::map<Pair, Link> journal_;
  std::map<Pair, std::size_t> written_;
  std::vector<std::vector<int>> ranking_;
  LinkGraph graph_;
  std::set<Pair> tried_;
  std::map<Pair, Link> fresh_;
  double expected_ = 0;  // pairs in all
};

}  // namespace

std::map<Pair, Link> searchPairs(const std::optional<std::set<Pair>>& named, CollectionState& state) {
  return PairSearch(named, state).run();
}

}  // namespace affmatch::detail
