// How time and memory grow: with pixels, candidates, descriptors and regions, and on patterns that repeat.
#include <sys/resource.h>

#include <cstdio>
#include <opencv2/imgproc.hpp>

#include "affmatch/evaluation/repeatability.hpp"
#include "affmatch/matching/match.hpp"
#include "affmatch/matching/stages.hpp"
#include "base/instruction_sets.hpp"
#include "features/nearest_neighbours.hpp"
#include "scenes.hpp"

namespace {

using namespace affmatch;

template <class Work>
double secondsFor(const Work& work) {
  const std::int64_t start = cv::getTickCount();
  work();
  return static_cast<double>(cv::getTickCount() - start) / cv::getTickFrequency();
}

double peakMebibytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<double>(usage.ru_maxrss) / 1024;
}

void timePair(const char* label, const cv::Mat& a) {
  const Eigen::Matrix3d truth = scenes::viewChange(a.size(), a.size(), 0.2, 0.9, 1.15);
  cv::Mat b;
  cv::warpAffine(a, b, cv::Matx23d(truth(0, 0), truth(0, 1), truth(0, 2), truth(1, 0), truth(1, 1), truth(1, 2)),
                 a.size());
  MatchResult result;
  const double seconds = secondsFor([&] { result = matchImages(a, b); });
  std::vector<double> errors;
  for (const Match& match : result.matches)
    errors.push_back((projected(match.a.centre, truth) - match.b.centre).norm());
  std::sort(errors.begin(), errors.end());
  std::printf(
      "%-11s %4.1f megapixels: %5.2f s, %5zu matches, median error %.3f px, confidence %.2f, peak so far %.0f MiB\n",
      label, static_cast<double>(a.total()) / 1e6, seconds, errors.size(),
      errors.empty() ? 0 : errors[errors.size() / 2], result.confidence, peakMebibytes());
}

/// Regions as dense as in a photograph, with random descriptors.
Features scattered(int count, int descriptorLength) {
  constexpr double kPixelsPerRegion = 150;
  const double side = std::sqrt(kPixelsPerRegion * count);
  cv::RNG random(count);
  Features features;
  features.imageSize = {cvCeil(side), cvCeil(side)};
  for (int i = 0; i < count; ++i) {
    const Eigen::Vector2d centre(random.uniform(0.0, side), random.uniform(0.0, side));
    features.frames.push_back(
        Ellipse(centre, random.uniform(1.5, 5.0), random.uniform(1.5, 5.0), random.uniform(-3.1, 3.1)).frame());
  }
  features.descriptors.create(count, descriptorLength, CV_8U);
  if (descriptorLength > 0) random.fill(features.descriptors, cv::RNG::UNIFORM, 0, 90);
  return features;
}

void timePropagation(int count) {
  constexpr int kCandidatesPerFeature = 5;  // one is right
  const Features features = scattered(count / kCandidatesPerFeature, 0);
  cv::RNG random(1);
  std::vector<Candidate> candidates;
  for (int i = 0; i < count; ++i) {
    const int a = i / kCandidatesPerFeature;
    candidates.push_back({a, i % kCandidatesPerFeature == 0 ? a : random.uniform(0, count / kCandidatesPerFeature),
                          random.uniform(0.6F, 1.3F)});
  }
  std::size_t matches = 0;
  const double seconds = secondsFor([&] { matches = propagateMatches(features, features, candidates).size(); });
  std::printf("propagation of %7d candidates: %5.2f s, %zu matches\n", count, seconds, matches);
}

/// On real descriptors of pairs of posters. A sample of A's is also searched exactly.
void timeNeighbours() {
  constexpr int kSampled = 4096;
  constexpr double kNear = 3;  // pixels
  const cv::Size size(1600, 1200);
  const Eigen::Matrix3d truth = scenes::viewChange(size, size, 0.5, 0.8, 1.4);
  DetectOptions options;
  options.maxRegions = 16000;
  std::array<cv::Mat, 2> descriptors;
  std::array<std::vector<Eigen::Vector3d>, 2> places;  // in B, and the poster's number
  for (int count = 1 << 16, poster = 0; count <= 1 << 18; count *= 2) {
    for (; std::min(descriptors[0].rows, descriptors[1].rows) < count; ++poster) {
      std::array<cv::Mat, 2> images{scenes::poster(size, poster)};
      cv::warpAffine(images[0], images[1],
                     cv::Matx23d(truth(0, 0), truth(0, 1), truth(0, 2), truth(1, 0), truth(1, 1), truth(1, 2)), size);
      for (int side = 0; side < 2; ++side) {
        const Features features = detectFeatures(images[side], options);
        descriptors[side].push_back(features.descriptors);
        for (const Frame& frame : features.frames)
          places[side].emplace_back() << (side == 0 ? projected(frame.centre, truth) : frame.centre),
              2 * kNear * poster;
      }
    }
    const cv::Mat a = descriptors[0].rowRange(0, count), b = descriptors[1].rowRange(0, count);
    detail::NeighbourTable likely(0, 1);
    const double seconds = secondsFor([&] { likely = detail::findLikelyNeighbours(a, b, 4).ofA; });
    std::vector<int> rows(kSampled);
    for (int i = 0; i < kSampled; ++i) rows[i] = i * (count / kSampled);
    const detail::NeighbourTable exact = detail::findNearestNeighbours(detail::selectRows(a, rows), b, 1).ofA;
    int correct = 0;
    int lost = 0;
    for (int i = 0; i < kSampled; ++i) {
      if ((places[0][rows[i]] - places[1][exact[i]->index]).norm() > kNear) continue;
      ++correct;
      lost += static_cast<int>(likely[rows[i]]->distance > exact[i]->distance);
    }
    std::printf("%6d descriptors on each side: %.2f s, %d of %d correct nearest neighbours lost\n", count, seconds,
                lost, correct);
  }
}

}  // namespace

int main() {
  detail::followOpenCvInstructionSets();
  const Features regions = scattered(100000, 0);
  Repeatability scores;
  double seconds =
      secondsFor([&] { scores = measureRepeatability(regions, regions, scenes::viewChange({}, {}, 0.001, 1)); });
  std::printf("repeatability of 100000 regions: %.2f s, %d correspondences, peak so far %.0f MiB\n", seconds,
              scores.usual().correspondences, peakMebibytes());
  for (const int count : {10000, 100000, 1000000}) timePropagation(count);

  timePair("chessboard", scenes::chessboard({1000, 750}, 10));
  timePair("tiles", cv::repeat(scenes::poster({50, 25}, 1), 30, 20));
  for (const cv::Size size : {cv::Size(600, 400), cv::Size(1897, 1265), cv::Size(6000, 4000)})
    timePair("poster", scenes::poster(size, 1));
  timeNeighbours();
}
