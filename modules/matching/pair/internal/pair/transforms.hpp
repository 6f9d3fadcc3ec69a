#pragma once

#include "pair/pair.hpp"

/// The same images taken another way, and the way back for what is found between them.
namespace affmatch::detail {

/// The search treats its two images differently. So that the result does not depend on which the caller names first,
/// the images themselves decide their order.
bool isInOrder(const Pair& pair);

/// From B to A.
Pair reversed(const Pair& pair);
FittedModel reversed(FittedModel model);

/// The homography that mirrors an image of this width.
Eigen::Matrix3d flipOver(int width);

/// A and B's mirror image. `features` are those of the pair's images.
Pair mirrored(const Pair& pair, const std::array<Features, 2>& features);
/// Between B and its mirror image, either way. B is `width` pixels wide.
Match mirrored(Match match, int width);
FittedModel mirrored(FittedModel model, int width);

/// The pair without what a motion explains: the pixels of A that are set in `explained`, and their places in B.
Pair without(const Pair& pair, const Eigen::Matrix3d& motion, const cv::Mat1b& explained);

}  // namespace affmatch::detail
