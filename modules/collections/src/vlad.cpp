#include "vlad.hpp"

#include <numeric>
#include <opencv2/core.hpp>

#include "features/nearest_neighbours.hpp"
#include "features/patch_kernels.hpp"

namespace affmatch::detail {
namespace {

constexpr int kTrainingRows = 20000;
constexpr int kTrainingRounds = 6;

/// For each word, the sum of its rows' differences from it.
cv::Mat1f residuals(const cv::Mat1b& rows, const cv::Mat1b& words) {
  cv::Mat1f sums(words.size(), 0.0F);
  if (rows.empty()) return sums;
  const NeighbourTable nearest = findNearestNeighbours(rows, words, 1).ofA;
  for (int i = 0; i < rows.rows; ++i) {
    const int word = nearest[i][0].index;
    for (int k = 0; k < kDescriptorLength; ++k) sums(word, k) += static_cast<float>(rows(i, k) - words(word, k));
  }
  return sums;
}

}  // namespace

cv::Mat1b learnWords(int images, const std::function<cv::Mat1b(int)>& descriptorsOf) {
  cv::Mat1b rows;
  cv::RNG random(1);
  for (int image = 0; image < images; ++image) {
    const cv::Mat1b own = descriptorsOf(image);
    for (int i = 0; i <= kTrainingRows / images && !own.empty(); ++i)
      rows.push_back(own.row(random.uniform(0, own.rows)));
  }
  if (rows.empty()) return {kVladWords, kDescriptorLength, uchar{0}};
  return kMeansCentres(rows, kVladWords, kTrainingRounds);
}

Eigen::VectorXf globalDescriptor(const cv::Mat1b& rows, const cv::Mat1b& words) {
  const cv::Mat1f sums = residuals(rows, words);
  Eigen::VectorXf folded = Eigen::VectorXf::Zero(kVladDimensions);
  cv::RNG random(1);
  for (int word = 0; word < kVladWords; ++word) {
    // Each word counts alike, so that a repeated texture does not drown the rest.
    const auto length = static_cast<float>(cv::norm(sums.row(word)) + 1);
    for (int k = 0; k < kDescriptorLength; ++k)
      folded[(word * kDescriptorLength + k) % kVladDimensions] +=
          (random(2) == 0 ? 1.0F : -1.0F) * sums(word, k) / length;
  }
  return folded;
}

std::vector<int> highest(const Eigen::VectorXf& scores, int self, std::size_t count) {
  std::vector<int> order(scores.size());
  std::iota(order.begin(), order.end(), 0);
  if (self >= 0) order.erase(order.begin() + self);
  const auto last = order.begin() + static_cast<std::ptrdiff_t>(std::min(count, order.size()));
  std::partial_sort(order.begin(), last, order.end(),
                    [&](int p, int q) { return std::pair(-scores[p], p) < std::pair(-scores[q], q); });
  return {order.begin(), last};
}

Eigen::VectorXf centreAndNormalise(Eigen::MatrixXf& vectors) {
  Eigen::VectorXf mean = vectors.rowwise().mean();
  vectors.colwise() -= mean;
  for (Eigen::Index image = 0; image < vectors.cols(); ++image) vectors.col(image).normalize();
  return mean;
}

}  // namespace affmatch::detail
