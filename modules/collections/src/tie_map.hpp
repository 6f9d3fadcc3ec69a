#pragma once

#include <optional>

#include "geometry/point_grid.hpp"
#include "records.hpp"

namespace affmatch::detail {

/// The same ties, from the second image to the first.
std::vector<Tie> reversed(std::vector<Tie> ties);

/// Carries points from one image to another, by the affine transform of the nearest tie.
class TieMap {
 public:
  /// No point is carried that lies farther than `reach` pixels from every tie.
  TieMap(std::vector<Tie> ties, const ImageFacts& from, double reach);

  /// The place's axes are carried too.
  std::optional<Place> carry(const Place& place) const;

 private:
  std::vector<Tie> ties_;
  PointGrid grid_;
  double reach_;
};

}  // namespace affmatch::detail
