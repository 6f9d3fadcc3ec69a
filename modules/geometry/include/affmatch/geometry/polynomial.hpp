#pragma once

#include <array>
#include <vector>

namespace affmatch {

/// The real roots of c[0] + c[1] x + ... + c[4] x^4, ascending, each as often as its multiplicity.
/// Zero leading coefficients lower the degree; a constant has no roots. A complex pair that the rounding of the
/// coefficients could make real counts as a double root. Throws std::invalid_argument unless all are finite.
std::vector<double> realRoots(const std::array<double, 5>& coefficients);

}  // namespace affmatch
