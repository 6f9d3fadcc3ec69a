#pragma once

#include <functional>
#include <vector>

namespace affmatch::detail {

struct Offer {
  double cost;
  int a;
  int b;
};

/// A row's list is whole if it is shorter than this.
inline constexpr int kOffersPerRow = 8;

/// For each of `rows`, its kOffersPerRow cheapest columns among those not taken, by cost and then by column.
using OfferFinder =
    std::function<std::vector<std::vector<Offer>>(const std::vector<int>& rows, const std::vector<bool>& taken)>;

/// Pairs rows and columns one to one, cheapest first. It asks for a row's next offers only once the last are all
/// taken, so memory stays in proportion to the rows however many pairs are possible.
std::vector<Offer> assignGreedily(int rows, int columns, const OfferFinder& findOffers);

}  // namespace affmatch::detail
