#pragma once

#include <nlohmann/json.hpp>

#include "codecs/stack_layout.hpp"

/// How the descriptions of ImageJ, OME and tifffile arrange a file's pages.
namespace affmatch::detail {

/// What follows a key of ImageJ's description. Empty if it is not there.
std::string imageJValue(const StackLayout& layout, const std::string& key);

/// tifffile's description, whose "shape" has the sides of the whole array. Null for any other.
nlohmann::ordered_json arrayDescription(const StackLayout& layout);

struct PageShape {
  cv::Size2d size;
  std::size_t samples = 1;
};

/// How many planes the description states for this file; 0 if it does not say. Throws std::runtime_error for a file of
/// several series.
double statedPlaneCount(const StackLayout& layout, const PageShape& page);

/// Of each page. Without a description, each is a time point. Throws std::runtime_error if it contradicts itself.
std::vector<Plane> planesOf(const StackLayout& layout, std::size_t pages, std::size_t samples,
                            const std::string& fileName);

}  // namespace affmatch::detail
