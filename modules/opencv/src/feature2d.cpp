#include "feature2d.hpp"

#include <Eigen/LU>

#include "affmatch/features/opencv_types.hpp"
#include "affmatch/opencv/adapters.hpp"
#include "base/numeric.hpp"
#include "features/describe.hpp"
#include "features/shape.hpp"
#include "imaging/grey_image.hpp"
#include "threads/parallel.hpp"

namespace affmatch {
namespace detail {

Features Feature2DAdapter::describeKeypoints(const cv::Mat& image, const std::vector<cv::KeyPoint>& keypoints) const {
  constexpr std::size_t kKeypointsPerTask = 32;
  Features features;
  for (const cv::KeyPoint& keypoint : keypoints) features.frames.push_back(toFrame(keypoint));
  validate(features);
  const Pyramid pyramid(toGreyImage(image).pixels);
  if (pyramid.octaves().empty()) return withImage(features, image);
  parallelFor(keypoints.size(), kKeypointsPerTask, [&](std::size_t i) {
    Frame& frame = features.frames[i];
    const Frame upright{frame.centre, keypoints[i].size / 2.0 * Eigen::Matrix2d::Identity()};
    const Frame shape = options_.adaptShape ? adaptedShape(pyramid, upright).value_or(upright) : upright;
    if (keypoints[i].angle < 0) {
      frame = orientRegions(pyramid, {{shape, 0}}, 1).frames[0];
    } else {  // turn the ellipse's frame until it points as the keypoint does
      frame.axes = shape.axes * rotationTo((shape.axes.inverse() * frame.axes.col(0)).normalized());
    }
  });
  features.descriptors = describeFrames(pyramid, features.frames);
  return features;
}

void Feature2DAdapter::detectAndCompute(cv::InputArray image, cv::InputArray mask, std::vector<cv::KeyPoint>& keypoints,
                                        cv::OutputArray descriptors, bool useProvidedKeypoints) {
  const Features features = useProvidedKeypoints ? describeKeypoints(image.getMat(), keypoints)
                                                 : detectFeatures(image.getMat(), options_, mask.getMat());
  if (!useProvidedKeypoints) {
    keypoints.clear();
    for (std::size_t i = 0; i < features.frames.size(); ++i) {
      keypoints.push_back(toKeyPoint(features.frames[i]));
      keypoints.back().response = features.responses[i];
    }
  }
  if (!descriptors.needed()) return;
  cv::Mat rows(static_cast<int>(features.frames.size()), descriptorSize(),
               descriptors.isUMat() ? CV_32F : descriptorType());
  for (int i = 0; i < rows.rows; ++i) {
    features.descriptors.row(i).convertTo(rows.row(i).colRange(0, kDescriptorLength), rows.type());
    if (appendAxes_)
      Eigen::Map<Eigen::Matrix2f>(rows.ptr<float>(i) + kDescriptorLength) =
          kAxesScale * features.frames[i].axes.cast<float>();
  }
  rows.copyTo(descriptors);
}

}  // namespace detail

cv::Ptr<cv::Feature2D> createFeature2D(const DetectOptions& options) {
  return cv::makePtr<detail::Feature2DAdapter>(options, false);
}

}  // namespace affmatch
