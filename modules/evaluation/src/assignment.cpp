#include "assignment.hpp"

#include <algorithm>
#include <numeric>
#include <queue>
#include <tuple>

namespace affmatch::detail {

std::vector<Offer> assignGreedily(int rows, int columns, const OfferFinder& findOffers) {
  std::vector<bool> taken(columns);
  std::vector<int> all(rows);
  std::iota(all.begin(), all.end(), 0);
  std::vector<std::vector<Offer>> offers = findOffers(all, taken);
  const auto firstFree = [&](int row) {
    return std::find_if(offers[row].begin(), offers[row].end(), [&](const Offer& offer) { return !taken[offer.b]; });
  };
  const auto needsMore = [&](int row) {
    return offers[row].size() == kOffersPerRow && firstFree(row) == offers[row].end();
  };

  // Each unassigned row waits in the queue with an offer that is no dearer than its best free one.
  const auto dearer = [](const Offer& p, const Offer& q) { return std::tie(p.cost, p.a) > std::tie(q.cost, q.a); };
  std::priority_queue<Offer, std::vector<Offer>, decltype(dearer)> queue(dearer);
  for (const auto& list : offers) {
    if (!list.empty()) queue.push(list.front());
  }
  std::vector<Offer> assigned;
  std::vector<int> waiting;  // rows whose offers ran out; they are refilled together, when one might be next
  double waitingCost = 0;
  while (!queue.empty() || !waiting.empty()) {
    if (!waiting.empty() && (queue.empty() || queue.top().cost >= waitingCost)) {
      waiting.clear();
      std::copy_if(all.begin(), all.end(), std::back_inserter(waiting), needsMore);
      auto fresh = findOffers(waiting, taken);
      for (std::size_t i = 0; i < waiting.size(); ++i) {
        if (!fresh[i].empty()) queue.push(fresh[i].front());
        offers[waiting[i]] = std::move(fresh[i]);
      }
      waiting.clear();
      continue;
    }
    const Offer offer = queue.top();
    queue.pop();
    if (offers[offer.a].empty()) continue;  // an old entry of a row that is done
    if (!taken[offer.b]) {
      taken[offer.b] = true;
      assigned.push_back(offer);
      offers[offer.a] = {};
    } else if (needsMore(offer.a)) {
      const double last = offers[offer.a].back().cost;
      waitingCost = waiting.empty() ? last : std::min(waitingCost, last);
      waiting.push_back(offer.a);
    } else if (const auto next = firstFree(offer.a); next != offers[offer.a].end()) {
      queue.push(*next);
    }
  }
  return assigned;
}

}  // namespace affmatch::detail
