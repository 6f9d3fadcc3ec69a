#include "retrieval.hpp"

#include <numeric>
#include <opencv2/core.hpp>

#include "base/numeric.hpp"
#include "base/parallel.hpp"
#include "features/nearest_neighbours.hpp"
#include "features/patch_kernels.hpp"

namespace affmatch::detail {
namespace {

constexpr int kWords = 128;
constexpr int kTrainingRows = 20000;
constexpr int kTrainingRounds = 6;
constexpr int kDimensions = 4096;  // the vector is folded to this many, with random signs
constexpr std::size_t kRankedImages = 60;
constexpr std::size_t kImagesPerBlock = 64;
constexpr std::size_t kNearestByGps = 4;

cv::Mat1b descriptorsOf(CollectionState& state, int image) {
  std::string bytes = state.journal.features(state.images[image].id).descriptors;
  return cv::Mat1b(static_cast<int>(bytes.size() / kDescriptorLength), kDescriptorLength,
                   reinterpret_cast<uchar*>(bytes.data()))
      .clone();
}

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

cv::Mat1b learnWords(CollectionState& state) {
  cv::Mat1b rows;
  cv::RNG random(1);
  for (int image = 0; image < state.imageCount(); ++image) {
    const cv::Mat1b own = descriptorsOf(state, image);
    for (int i = 0; i <= kTrainingRows / state.imageCount() && !own.empty(); ++i)
      rows.push_back(own.row(random.uniform(0, own.rows)));
  }
  if (rows.empty()) return {kWords, kDescriptorLength, uchar{0}};
  return kMeansCentres(rows, kWords, kTrainingRounds);
}

Eigen::VectorXf globalDescriptor(const cv::Mat1b& rows, const cv::Mat1b& words) {
  const cv::Mat1f sums = residuals(rows, words);
  Eigen::VectorXf folded = Eigen::VectorXf::Zero(kDimensions);
  cv::RNG random(1);
  for (int word = 0; word < kWords; ++word) {
    // Each word counts alike, so that a repeated texture does not drown the rest.
    const auto length = static_cast<float>(cv::norm(sums.row(word)) + 1);
    for (int k = 0; k < kDescriptorLength; ++k)
      folded[(word * kDescriptorLength + k) % kDimensions] += (random(2) == 0 ? 1.0F : -1.0F) * sums(word, k) / length;
  }
  return folded;
}

std::vector<int> highest(const Eigen::VectorXf& scores, int self, std::size_t count) {
  std::vector<int> order(scores.size());
  std::iota(order.begin(), order.end(), 0);
  order.erase(order.begin() + self);
  const auto last = order.begin() + static_cast<std::ptrdiff_t>(std::min(count, order.size()));
  std::partial_sort(order.begin(), last, order.end(),
                    [&](int p, int q) { return std::pair(-scores[p], p) < std::pair(-scores[q], q); });
  return {order.begin(), last};
}

void addConsecutive(const std::vector<int>& order, std::set<Pair>& pairs) {
  for (std::size_t i = 1; i < order.size(); ++i) pairs.insert(std::minmax(order[i - 1], order[i]));
}

}  // namespace

std::vector<std::vector<int>> rankByLooks(CollectionState& state) {
  const cv::Mat1b words = learnWords(state);
  Eigen::MatrixXf vectors(kDimensions, state.imageCount());
  for (int image = 0; image < state.imageCount(); ++image)
    vectors.col(image) = globalDescriptor(descriptorsOf(state, image), words);
  vectors.colwise() -= vectors.rowwise().mean().eval();  // what all images have tells none apart
  for (int image = 0; image < state.imageCount(); ++image) vectors.col(image).normalize();

  std::vector<std::vector<int>> ranking(state.images.size());
  parallelChunks(ranking.size(), kImagesPerBlock, [&](int begin, int end) {
    const Eigen::MatrixXf scores = vectors.transpose() * vectors.middleCols(begin, end - begin);
    for (int image = begin; image < end; ++image)
      ranking[image] = highest(scores.col(image - begin), image, kRankedImages);
  });
  return ranking;
}

std::vector<int> byName(const std::vector<CollectionImage>& images) {
  std::vector<int> order(images.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](int p, int q) { return images[p].name < images[q].name; });
  return order;
}

std::set<Pair> neighboursByRecord(const std::vector<CollectionImage>& images) {
  std::set<Pair> pairs;
  std::vector<int> order = byName(images);
  addConsecutive(order, pairs);
  order.erase(std::remove_if(order.begin(), order.end(), [&](int i) { return images[i].facts.time.empty(); }),
              order.end());
  std::stable_sort(order.begin(), order.end(),
                   [&](int p, int q) { return images[p].facts.time < images[q].facts.time; });
  addConsecutive(order, pairs);

  const auto count = static_cast<int>(images.size());
  for (int i = 0; i < count; ++i) {
    const std::vector<double>& here = images[i].facts.position;
    if (here.empty()) continue;
    Eigen::VectorXf nearness(count);
    for (int j = 0; j < count; ++j) {
      const std::vector<double>& there = images[j].facts.position;
      nearness[j] =
          -static_cast<float>(there.empty() ? std::numeric_limits<double>::infinity()
                                            : std::hypot(there[0] - here[0], std::remainder(there[1] - here[1], 360) *
                                                                                 std::cos(here[0] * kPi / 180)));
    }
    for (const int j : highest(nearness, i, kNearestByGps)) {
      if (std::isfinite(nearness[j])) pairs.insert(std::minmax(i, j));
    }
  }
  return pairs;
}

}  // namespace affmatch::detail
