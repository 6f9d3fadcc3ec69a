#pragma once

#include <opencv2/core/mat.hpp>

#include "benchmark/data_set.hpp"

namespace affmatch::detail {

/// Whether the pair's ground truth survives a shake: one for each pixel does not, nor a model that forbids a change of
/// size.
bool canShake(const TestPair& pair);

/// Changes the images as another user might have saved them: cropped, resized, a little lighter or darker, and
/// compressed. With `turn`, B also lies on its side or upside down. Returns the pair with the ground truth that then
/// holds.
TestPair shake(TestPair pair, cv::Mat& a, cv::Mat& b, int seed, bool turn);

}  // namespace affmatch::detail
