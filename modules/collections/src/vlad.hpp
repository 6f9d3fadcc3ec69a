#pragma once

#include <Eigen/Core>
#include <functional>
#include <opencv2/core/mat.hpp>
#include <vector>

/// One vector for an image's descriptors (VLAD; Jegou et al., 2010). An index stores these: to change them, raise its
/// format, and compute them again.
namespace affmatch::detail {

inline constexpr int kVladWords = 128;
inline constexpr int kVladDimensions = 4096;  ///< The vector is folded to this many, with random signs.

/// A vocabulary, from a sample of each image's descriptors.
cv::Mat1b learnWords(int images, const std::function<cv::Mat1b(int)>& descriptorsOf);

Eigen::VectorXf globalDescriptor(const cv::Mat1b& rows, const cv::Mat1b& words);

/// Takes the mean off the columns, since what all images have tells none apart, and scales each to length 1. Returns
/// that mean.
Eigen::VectorXf centreAndNormalise(Eigen::MatrixXf& vectors);

/// The indices of the `count` highest scores, in order, without `self`, which may be -1.
std::vector<int> highest(const Eigen::VectorXf& scores, int self, std::size_t count);

}  // namespace affmatch::detail
