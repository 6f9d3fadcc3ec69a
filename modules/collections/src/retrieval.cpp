#include "retrieval.hpp"

#include <numeric>
#include <opencv2/core.hpp>

#include "base/numeric.hpp"
#include "seed_features.hpp"
#include "threads/parallel.hpp"
#include "vlad.hpp"

namespace affmatch::detail {
namespace {

constexpr std::size_t kRankedImages = 60;
constexpr std::size_t kImagesPerBlock = 64;
constexpr std::size_t kNearestByGps = 4;

void addConsecutive(const std::vector<int>& order, std::set<Pair>& pairs) {
  for (std::size_t i = 1; i < order.size(); ++i) pairs.insert(std::minmax(order[i - 1], order[i]));
}

}  // namespace

std::vector<std::vector<int>> rankByLooks(CollectionState& state) {
  const auto descriptorsOf = [&](int image) -> cv::Mat1b {
    return fromStored(state.journal.features(state.images[image].id)).descriptors;
  };
  const cv::Mat1b words = learnWords(state.imageCount(), descriptorsOf);
  Eigen::MatrixXf vectors(kVladDimensions, state.imageCount());
  for (int image = 0; image < state.imageCount(); ++image)
    vectors.col(image) = globalDescriptor(descriptorsOf(image), words);
  centreAndNormalise(vectors);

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
