#pragma once

#include <opencv2/core/mat.hpp>

namespace affmatch::detail {

/// Cuts planes from one buffer, which lives as long as any of them. Touching fresh memory costs about as much as
/// blurring it, so buffers have huge pages where the system offers them, and a few are kept for the next image.
class PlaneBuffer {
 public:
  explicit PlaneBuffer(const std::vector<cv::Size>& planes);
  /// In the order given. The values are undefined.
  cv::Mat1w next(cv::Size size);

 private:
  cv::Mat1w buffer_;
  int usedRows_ = 0;
};

}  // namespace affmatch::detail
