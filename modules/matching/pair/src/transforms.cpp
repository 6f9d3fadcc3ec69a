#include "pair/transforms.hpp"

#include <opencv2/core/eigen.hpp>
#include <opencv2/imgproc.hpp>

#include "features/describe.hpp"
#include "pair/constraint.hpp"

namespace affmatch::detail {
namespace {

/// Keeps the first axis, which is the orientation, and the sign of the determinant.
Frame mirroredFrame(Frame frame, int width) {
  frame.centre.x() = width - 1 - frame.centre.x();
  frame.axes.row(0) *= -1;
  frame.axes.col(1) *= -1;
  return frame;
}

/// Described anew, since the caller's descriptors may be of any kind.
Features describedAnew(Features features) {
  features.descriptors = describeFrames(features.pixels->pyramid(), features.frames);
  return features;
}

Features hidden(Features features, const cv::Mat1b& unwanted) {
  features.pixels = std::make_shared<const PreparedImage>(without(features.pixels->image(), unwanted));
  return features;
}

}  // namespace

bool isInOrder(const Pair& pair) {
  // Copies, and the pose of a mirror image, are defined from A to B.
  if (pair.options.multiInstance || (pair.options.mirror && pair.options.model == Model::Essential)) return true;
  const auto keyOf = [](const Features& f) {
    const cv::Mat1w small = hasPixels(f) ? f.pixels->pyramid().octaves().back()[0].samples : cv::Mat1w(1, 1, ushort{0});
    return std::tuple(areaOf(extentOf(f)), cv::mean(small)[0], small(0, 0), f.frames.size());
  };
  return keyOf(pair.a) >= keyOf(pair.b);
}

Pair reversed(const Pair& pair) {
  Pair result{pair.b, pair.a, pair.options};
  MatchOptions& options = result.options;
  if (options.intrinsicsA && options.intrinsicsB) {
    options.intrinsicsA->swap(*options.intrinsicsB);
    std::swap(options.distortionA, options.distortionB);
  }
  if (options.guess) {
    const Box extent = extentOf(pair.a);
    options.guessError /=
        std::sqrt(std::abs(linearised(*options.guess, (extent.min + extent.max) / 2).linear.determinant()));
    options.guess = options.guess->inverse().eval();
  }
  for (GivenMatch& match : options.given) std::swap(match.a, match.b);
  for (const Match& seed : pair.seeds) result.seeds.push_back(reversed(seed));
  return result;
}

FittedModel reversed(FittedModel model) {
  model.matrix = inStandardScale(model.kind, Constraint{model.kind, model.matrix}.reversed().matrix);
  if (model.lens) model.lens->matrix.transposeInPlace();
  if (model.intrinsics) model.intrinsics->a.swap(model.intrinsics->b);
  if (model.pose) {
    RelativePose& pose = *model.pose;
    pose.essential.transposeInPlace();
    pose.rotation.transposeInPlace();
    pose.translation = -(pose.rotation * pose.translation).eval();
  }
  return model;
}

Eigen::Matrix3d flipOver(int width) { return (Eigen::Matrix3d() << -1, 0, width - 1, 0, 1, 0, 0, 0, 1).finished(); }

Pair mirrored(const Pair& pair, const std::array<Features, 2>& features) {
  const int width = pair.b.imageSize.width;
  MatchOptions options = pair.options;
  options.simulateViews &= options.mirror;  // otherwise it only serves a warning
  if (pair.options.guess) options.guess = (flipOver(width) * *pair.options.guess).eval();
  for (GivenMatch& match : options.given) match.b.x() = width - 1 - match.b.x();
  if (options.intrinsicsA) {
    const Camera camera = camerasOf(options).b;
    options.intrinsicsB = flipOver(width) * camera.matrix * Eigen::Vector3d(-1, 1, 1).asDiagonal();
    options.distortionB = camera.distortion;
    if (!camera.distortion.fisheye) options.distortionB.coefficients[3] *= -1;  // p2, which is along x
  }
  Features flipped = features[1];
  for (Frame& frame : flipped.frames) frame = mirroredFrame(frame, width);
  flipped.pixels = std::make_shared<const PreparedImage>(mirrored(pair.b.pixels->image()));
  return {describedAnew(features[0]), describedAnew(flipped), options};
}

Match mirrored(Match match, int width) {
  const Eigen::Matrix2d flip = flipOver(width).topLeftCorner<2, 2>();
  match.b = mirroredFrame(match.b, width);
  match.local = flip * match.local;
  match.covariance = flip * match.covariance * flip;
  return match;
}

FittedModel mirrored(FittedModel model, int width) {
  const Eigen::Matrix3d flip = flipOver(width);
  model.matrix = (isEpipolar(model.kind) ? Eigen::Matrix3d(flip.transpose()) : flip) * model.matrix;
  if (model.lens) model.lens->matrix = flip.transpose() * model.lens->matrix;
  return model;
}

Pair without(const Pair& pair, const Eigen::Matrix3d& motion, const cv::Mat1b& explained) {
  cv::Mat toB;
  cv::eigen2cv(motion, toB);
  cv::Mat1b inB;
  cv::warpPerspective(explained, inB, toB, pair.b.imageSize, cv::INTER_NEAREST);
  return {hidden(pair.a, explained), hidden(pair.b, inB), pair.options, {}, motion};
}

}  // namespace affmatch::detail
