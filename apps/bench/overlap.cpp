// Our overlap against what one would write with OpenCV alone: two 64-gons and cv::intersectConvexConvex.
#include "affmatch/geometry/overlap.hpp"

#include <cstdio>
#include <opencv2/imgproc.hpp>

#include "base/instruction_sets.hpp"
#include "best_times.hpp"

namespace {

using affmatch::Ellipse;

constexpr int kPairs = 100000;
constexpr int kCorners = 64;

struct Pairs {
  std::vector<Ellipse> first;
  std::vector<Ellipse> second;
};

/// A region and a noisy detection of it, as the matcher meets them.
Pairs matchedPairs() {
  cv::RNG random(1);
  Pairs pairs;
  for (int i = 0; i < kPairs; ++i) {
    const Eigen::Vector2d centre(random.uniform(0.0, 1000.0), random.uniform(0.0, 1000.0));
    const double a = random.uniform(5.0, 50.0);
    const double b = a / random.uniform(1.0, 4.0);
    const double theta = random.uniform(-CV_PI, CV_PI);
    pairs.first.emplace_back(centre, a, b, theta);
    pairs.second.emplace_back(centre + Eigen::Vector2d(random.gaussian(0.2 * b), random.gaussian(0.2 * b)),
                              a * std::exp(random.gaussian(0.15)), b * std::exp(random.gaussian(0.15)),
                              theta + random.gaussian(0.2));
  }
  return pairs;
}

/// Gets every advantage that we have: no trigonometry, and no allocation of its own.
class PolygonOverlap {
 public:
  PolygonOverlap() {
    for (int i = 0; i < kCorners; ++i)
      circle_.emplace_back(std::cos(2 * CV_PI * i / kCorners), std::sin(2 * CV_PI * i / kCorners));
  }

  double operator()(const Ellipse& first, const Ellipse& second) {
    trace(first, first_);
    trace(second, second_);
    const double area = cv::intersectConvexConvex(first_, second_, shared_);
    return area / (first.area() + second.area() - area);
  }

 private:
  void trace(const Ellipse& ellipse, std::vector<cv::Point2f>& polygon) const {
    const affmatch::Frame frame = ellipse.frame();
    polygon.resize(kCorners);
    for (int i = 0; i < kCorners; ++i) {
      const Eigen::Vector2d point = frame.centre + frame.axes * circle_[i];
      polygon[i] = cv::Point2d(point.x(), point.y());
    }
  }

  std::vector<Eigen::Vector2d> circle_;
  std::vector<cv::Point2f> first_, second_, shared_;
};

template <class Work>
void add(const char* name, Work work) {
  benchmark::RegisterBenchmark(name, [work](benchmark::State& state) mutable {
    while (state.KeepRunningBatch(kPairs)) work();
  });
}

}  // namespace

int main(int /*argc*/, char** argv) {
  affmatch::detail::followOpenCvInstructionSets();
  cv::setNumThreads(1);
  const Pairs pairs = matchedPairs();
  const auto oneByOne = [&pairs](auto overlap) {
    return [&pairs, overlap]() mutable {
      for (int i = 0; i < kPairs; ++i) benchmark::DoNotOptimize(overlap(pairs.first[i], pairs.second[i]));
    };
  };
  add("polygons", oneByOne(PolygonOverlap()));
  add("single", oneByOne(affmatch::overlapRatio));
  add("batch", [&pairs] { benchmark::DoNotOptimize(affmatch::overlapRatios(pairs.first, pairs.second)); });

  double sum = 0;
  for (const double ratio : affmatch::overlapRatios(pairs.first, pairs.second)) sum += ratio;
  std::printf("%d pairs, mean Jaccard index %.2f; times are for one pair\n", kPairs, sum / kPairs);
  affmatch::bench::BestTimes times;
  times.runAll(argv[0]);
  std::printf("single_speedup=%.1f batch_speedup=%.1f\n", times.ratio("polygons", "single"),
              times.ratio("polygons", "batch"));
}
