#pragma once

#include <cstddef>
#include <vector>

#include "affmatch/geometry/ellipse.hpp"

namespace affmatch {

/// The area that two ellipses share, in closed form.
double intersectionArea(const Ellipse& first, const Ellipse& second);
/// The Jaccard index: the area of the intersection over that of the union.
double overlapRatio(const Ellipse& first, const Ellipse& second);
/// One minus the Jaccard index.
double overlapError(const Ellipse& first, const Ellipse& second);

/// The same for first[i] and second[i], on vector instructions. Throw std::invalid_argument if the sizes differ.
std::vector<double> intersectionAreas(const std::vector<Ellipse>& first, const std::vector<Ellipse>& second);
std::vector<double> overlapRatios(const std::vector<Ellipse>& first, const std::vector<Ellipse>& second);
std::vector<double> overlapErrors(const std::vector<Ellipse>& first, const std::vector<Ellipse>& second);

struct OverlappingPair {
  std::size_t first = 0;   ///< Index in the first set.
  std::size_t second = 0;  ///< Index in the second set.
  double area = 0.0;       ///< Of the intersection.
  double ratio = 0.0;      ///< Jaccard index.
};

/// Every pair from the two sets whose Jaccard index exceeds `minRatio`, ordered by its indices.
/// A spatial index keeps the time near the number of pairs whose bounding boxes meet.
std::vector<OverlappingPair> overlappingPairs(const std::vector<Ellipse>& first, const std::vector<Ellipse>& second,
                                              double minRatio = 0.0);

}  // namespace affmatch
