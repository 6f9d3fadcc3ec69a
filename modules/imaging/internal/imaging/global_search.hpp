#pragma once

#include <functional>
#include <vector>

#include "affmatch/geometry/transform.hpp"
#include "imaging/structure_field.hpp"

/// Searches over whole images. They give rough maps from the first image to the second, likeliest first and none twice.
namespace affmatch::detail {

/// Any turn and shift, where one image shows from half to twice as wide a field as the other.
std::vector<Affinity> likelySimilarities(const StructureField& a, const StructureField& b, std::size_t count);

/// The shifts at which the images' fine detail correlates best, of those that `allows` accepts.
std::vector<Affinity> likelyShifts(const Pyramid& a, const Pyramid& b, std::size_t count,
                                   const std::function<bool(const Eigen::Vector2d&)>& allows);

/// Where the whole of `small` lies in `large`, at any scale: upright, or if `turned`, at any other turn.
std::vector<Affinity> likelyPlaces(const Pyramid& small, const Pyramid& large, std::size_t count, bool turned);

}  // namespace affmatch::detail
