#pragma once

#include <opencv2/features2d.hpp>

#include "affmatch/features/detect.hpp"
#include "features/patch_kernels.hpp"

namespace affmatch::detail {

/// The stitcher's own matcher takes bytes for bits, so its finder gives floats. Each row ends with the frame's axes,
/// scaled so that they add nothing to a distance.
inline constexpr int kDescriptorWithAxesLength = kDescriptorLength + 4;
inline constexpr float kAxesScale = 1.0F / (1 << 20);

class Feature2DAdapter : public cv::Feature2D {
 public:
  Feature2DAdapter(DetectOptions options, bool appendAxes) : options_(std::move(options)), appendAxes_(appendAxes) {}

  void detectAndCompute(cv::InputArray image, cv::InputArray mask, std::vector<cv::KeyPoint>& keypoints,
                        cv::OutputArray descriptors, bool useProvidedKeypoints) override;
  int descriptorSize() const override { return appendAxes_ ? kDescriptorWithAxesLength : kDescriptorLength; }
  int descriptorType() const override { return appendAxes_ ? CV_32F : CV_8U; }
  int defaultNorm() const override { return cv::NORM_L2; }
  bool empty() const override { return false; }
  cv::String getDefaultName() const override { return "Feature2D.affmatch"; }

 private:
  Features describeKeypoints(const cv::Mat& image, const std::vector<cv::KeyPoint>& keypoints) const;

  DetectOptions options_;
  bool appendAxes_;
};

}  // namespace affmatch::detail
