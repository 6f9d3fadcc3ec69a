#pragma once

#include "hypotheses.hpp"

namespace affmatch::detail {

/// Matches that lie nearly on a plane leave the epipoles to noise, or to a few false matches. But most cameras have
/// square pixels, their axis in the image's middle, and a lens of ordinary length. This returns the fundamental matrix
/// of two such cameras, if it fits the points about as well as the free one does.
std::optional<Eigen::Matrix3d> withTypicalCameras(const Eigen::Matrix3d& free, const Points& points,
                                                  const Points& sample, const Eigen::Matrix3d& plane,
                                                  const FitOptions& options);

}  // namespace affmatch::detail
