#pragma once

#include <cstddef>

#include "affmatch/geometry/ellipse.hpp"

namespace affmatch::detail {

enum class OverlapMeasure { Area, Ratio };

/// results[i] is the measure of first[i] and second[i]. Every overlap in the library comes from here.
void measureOverlaps(const Ellipse* first, const Ellipse* second, std::size_t count, OverlapMeasure measure,
                     double* results);

}  // namespace affmatch::detail
