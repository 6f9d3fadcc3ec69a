#include "affmatch/geometry/overlap.hpp"

#include <algorithm>
#include <stdexcept>
#include <string>

#include "geometry/box_tree.hpp"
#include "overlap_kernel.hpp"

namespace affmatch {
namespace {

using detail::OverlapMeasure;

double measureOne(const Ellipse& first, const Ellipse& second, OverlapMeasure measure) {
  double result = 0;
  detail::measureOverlaps(&first, &second, 1, measure, &result);
  return result;
}

std::vector<double> measureAll(const std::vector<Ellipse>& first, const std::vector<Ellipse>& second,
                               OverlapMeasure measure) {
  if (first.size() != second.size()) {
    throw std::invalid_argument("cannot pair " + std::to_string(first.size()) + " ellipses with " +
                                std::to_string(second.size()));
  }
  std::vector<double> results(first.size());
  detail::measureOverlaps(first.data(), second.data(), first.size(), measure, results.data());
  return results;
}

}  // namespace

double intersectionArea(const Ellipse& first, const Ellipse& second) {
  return measureOne(first, second, OverlapMeasure::Area);
}

double overlapRatio(const Ellipse& first, const Ellipse& second) {
  return measureOne(first, second, OverlapMeasure::Ratio);
}

double overlapError(const Ellipse& first, const Ellipse& second) { return 1 - overlapRatio(first, second); }

std::vector<double> intersectionAreas(const std::vector<Ellipse>& first, const std::vector<Ellipse>& second) {
  return measureAll(first, second, OverlapMeasure::Area);
}

std::vector<double> overlapRatios(const std::vector<Ellipse>& first, const std::vector<Ellipse>& second) {
  return measureAll(first, second, OverlapMeasure::Ratio);
}

std::vector<double> overlapErrors(const std::vector<Ellipse>& first, const std::vector<Ellipse>& second) {
  std::vector<double> errors = overlapRatios(first, second);
  for (double& error : errors) error = 1 - error;
  return errors;
}

std::vector<OverlappingPair> overlappingPairs(const std::vector<Ellipse>& first, const std::vector<Ellipse>& second,
                                              double minRatio) {
  if (!(minRatio >= 0 && minRatio <= 1)) throw std::invalid_argument("the least overlap ratio must be from 0 to 1");
  std::vector<Box> boxes;
  boxes.reserve(second.size());
  for (const Ellipse& ellipse : second) boxes.push_back(ellipse.boundingBox());
  const detail::BoxTree tree(boxes);

  std::vector<OverlappingPair> pairs;
  std::vector<std::size_t> near;
  std::vector<Ellipse> own;
  std::vector<Ellipse> others;
  for (std::size_t i = 0; i < first.size(); ++i) {
    const double area = first[i].area();
    tree.find(first[i].boundingBox(), near);
    // The Jaccard index cannot exceed the ratio of the areas.
    const auto tooUnequal = [&](std::size_t j) {
      return std::min(area, second[j].area()) < minRatio * std::max(area, second[j].area());
    };
    near.erase(std::remove_if(near.begin(), near.end(), tooUnequal), near.end());
    std::sort(near.begin(), near.end());
    own.assign(near.size(), first[i]);
    others.clear();
    for (const std::size_t j : near) others.push_back(second[j]);
    const std::vector<double> ratios = overlapRatios(own, others);
    for (std::size_t k = 0; k < near.size(); ++k) {
      const double ratio = ratios[k];
      if (ratio > minRatio) pairs.push_back({i, near[k], (area + others[k].area()) * ratio / (1 + ratio), ratio});
    }
  }
  return pairs;
}

}  // namespace affmatch
