#pragma once

#include <vector>

#include "affmatch/geometry/transform.hpp"
#include "imaging/structure_field.hpp"

/// Searches over whole images. They give rough maps from the first image to the second, likeliest first and none twice.
namespace affmatch::detail {

/// Any turn and shift, where one image shows from half to twice as wide a field as the other.
std::vector<Affinity> likelySimilarities(const StructureField& a, const StructureField& b, std::size_t count);

/// Where the whole of `small` lies upright in `large`, at any scale.
std::vector<Affinity> likelyPlaces(const Pyramid& small, const Pyramid& large, std::size_t count);

}  // namespace affmatch::detail
