#include "grey_pair.hpp"

#include <opencv2/imgproc.hpp>

#include "threads/parallel.hpp"

namespace affmatch::detail {
namespace {

constexpr double kBlur = 0.8;  // samples

}  // namespace

GreyPair::GreyPair(const Pyramid& fixedImage, const Pyramid& movingImage, const AffineLattice& lattice, double zoom)
    : step(lattice.spacing() / kSamplesPerNode),
      fixed(render(PatchSampler(fixedImage.levelNear(kBlur * std::max<double>(step, 1 / zoom))),
                   {{0, 0}, step * Eigen::Matrix2d::Identity()}, lattice.size() * kSamplesPerNode)),
      moving(movingImage.levelNear(kBlur * std::max(step * zoom, 1.0))),
      movingSize(movingImage.image().size()) {}

std::pair<cv::Mat1f, cv::Mat1b> GreyPair::warped(const AffineLattice& lattice) const {
  const int count = paddedToVectors(fixed.cols);
  cv::Mat1f values(fixed.size());
  cv::Mat1b inside(fixed.size());
  const cv::Rect2f image(0, 0, static_cast<float>(movingSize.width - 1), static_cast<float>(movingSize.height - 1));
  parallelChunks(fixed.rows, 16, [&](int begin, int end) {
    std::vector<float> u(count), v(count), row(count);
    for (int y = begin; y < end; ++y) {
      for (int x = 0; x < fixed.cols; ++x) {
        const Eigen::Vector2f offset = step * Eigen::Vector2f(x % kSamplesPerNode, y % kSamplesPerNode);
        const LocalMap map = lattice(y / kSamplesPerNode, x / kSamplesPerNode).movedBy(offset);
        u[x] = map.isSet() ? map.point.x() : -1;
        v[x] = map.isSet() ? map.point.y() : -1;
        inside(y, x) = image.contains(cv::Point2f(u[x], v[x])) ? 255 : 0;
      }
      moving.sample({}, u.data(), v.data(), count, row.data());
      std::copy_n(row.begin(), fixed.cols, values[y]);
    }
  });
  return {values, inside};
}

cv::Mat1f meanAtNodes(const cv::Mat1f& picture, int nodes) {
  cv::Mat1f mean;
  cv::resize(picture, mean, picture.size() / kSamplesPerNode, 0, 0, cv::INTER_AREA);
  const cv::Mat1f kernel = cv::getGaussianKernel(2 * nodes + 1, nodes / 2.0 + 0.2, CV_32F);
  if (nodes > 0) cv::sepFilter2D(mean, mean, -1, kernel, kernel);
  return mean;
}

}  // namespace affmatch::detail
