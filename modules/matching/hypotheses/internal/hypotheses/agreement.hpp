#pragma once

#include "features/prepared_image.hpp"

/// What a homography predicts of the images, apart from the matches.
namespace affmatch::detail {

struct Agreement {
  double share = 1;  ///< Of the texture that is in view in both images.
  cv::Mat1b mask;    ///< That texture in A, on a coarser grid.
};

/// Compares the images' detail at a blur of `sigma` samples, of which an image has at most about 600 across.
Agreement agreementUnder(const Eigen::Matrix3d& homography, const PreparedImage& a, const PreparedImage& b,
                         double sigma);

inline constexpr double kFineSigma = 1;
inline constexpr double kCoarseSigma = 4;

/// From this share on, what is left is too little to search.
inline constexpr double kAllAgrees = 0.95;

/// Whether the edges that are not `explained` agree too, as they do for a fixed camera by day and by night.
bool edgesAgree(const Eigen::Matrix3d& homography, const PreparedImage& a, const PreparedImage& b,
                const cv::Mat1b& explained);

}  // namespace affmatch::detail
