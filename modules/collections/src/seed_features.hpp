#pragma once

#include "affmatch/features/features.hpp"
#include "features/patch_kernels.hpp"
#include "records.hpp"

/// Between Features and their stored form.
namespace affmatch::detail {

inline SeedFeatures toStored(const Features& features) {
  SeedFeatures stored;
  for (const Frame& frame : features.frames) stored.frames.push_back(Place::of(frame));
  if (!features.frames.empty())
    stored.descriptors.assign(features.descriptors.ptr<char>(), features.descriptors.total());
  return stored;
}

/// They have no pixels.
inline Features fromStored(const SeedFeatures& stored) {
  Features features;
  for (const Place& place : stored.frames) features.frames.push_back(place.frame());
  features.descriptors.create(static_cast<int>(stored.descriptors.size() / kDescriptorLength), kDescriptorLength,
                              CV_8U);
  stored.descriptors.copy(reinterpret_cast<char*>(features.descriptors.data), features.descriptors.total());
  return features;
}

}  // namespace affmatch::detail
