#pragma once

#include "hypotheses.hpp"

namespace affmatch::detail {

inline constexpr double kFocalSpread = 0.4;  ///< Of the logarithms of ordinary focal lengths.
/// Times the inlier threshold: the scales at which a fundamental matrix is refined into a pose.
inline constexpr std::array kNarrowingScales{50.0, 4.0, 1.5};

/// With square pixels, its axis in the middle, and exp(logFactor) times the usual focal length.
Camera typicalCamera(const Box& extent, double logFactor);

/// Matches that lie nearly on a plane leave the epipoles to noise, or to a few false matches. But most cameras have
/// square pixels, their axis in the image's middle, and a lens of ordinary length. This returns the fundamental matrix
/// of two such cameras, if it fits the points about as well as the free one does.
std::optional<Eigen::Matrix3d> withTypicalCameras(const Eigen::Matrix3d& free, const Points& points,
                                                  const Points& sample, const Eigen::Matrix3d& plane,
                                                  const FitOptions& options);

}  // namespace affmatch::detail
