// The realtime preset against the usual ORB pipeline, in one process and with both images new, on sequences that are
// shrunk to a video frame's width.
#include <cstdio>
#include <opencv2/imgproc.hpp>

#include <Eigen/LU>
#include "affmatch/io/image.hpp"
#include "affmatch/matching/match.hpp"
#include "base/instruction_sets.hpp"
#include "benchmark/judge.hpp"
#include "benchmark/methods.hpp"

namespace {

using namespace affmatch;

constexpr double kWidth = 640;    // pixels
constexpr double kTolerance = 4;  // pixels; Oxford's 5, shrunk
constexpr int kRepeats = 3;

struct Frame640 {
  cv::Mat grey;
  Eigen::Matrix3d fromOriginal;

  explicit Frame640(const std::filesystem::path& path) : grey(readImage(path)) {
    if (grey.channels() > 1) cv::cvtColor(grey, grey, cv::COLOR_BGR2GRAY);
    const double scale = kWidth / grey.cols;
    cv::resize(grey, grey, {}, scale, scale, cv::INTER_AREA);
    fromOriginal << scale, 0, (scale - 1) / 2, 0, scale, (scale - 1) / 2, 0, 0, 1;
  }
};

struct Totals {
  double seconds = 0;
  double logCorrect = 0;
  int solved = 0;
  int wrong = 0;

  template <class Matcher>
  MatchResult add(const detail::TestPair& pair, const Frame640& a, const Frame640& b, const Matcher& matcher) {
    MatchResult result;
    double least = INFINITY;
    for (int i = 0; i < kRepeats; ++i) {
      const std::int64_t start = cv::getTickCount();
      result = matcher();
      least = std::min(least, static_cast<double>(cv::getTickCount() - start) / cv::getTickFrequency());
    }
    const detail::MatcherScores scores = judge(result, pair, a.grey.size(), b.grey.size(), kTolerance);
    seconds += least;
    logCorrect += std::log1p(scores.correct);
    solved += static_cast<int>(scores.solved);
    wrong += static_cast<int>(scores.wrong);
    return result;
  }

  void print(const char* name, double pairs, const Totals& peer) const {
    std::printf("%-22s %5.1f ms, ratio=%.2f solved=%d wrong=%d correct=%.0f\n", name, 1000 * seconds / pairs,
                seconds / peer.seconds, solved, wrong, std::expm1(logCorrect / pairs));
  }
};

}  // namespace

int main(int argc, char** argv) try {
  detail::followOpenCvInstructionSets();
  std::vector<detail::TestPair> pairs = detail::readDataSet(argc > 1 ? argv[1] : "datasets/sample", {});
  Totals orb;
  Totals fresh;
  Totals tracking;
  for (detail::TestPair& pair : pairs) {
    const Frame640 a(pair.a.path), b(pair.b.path);
    pair.homography = b.fromOriginal * pair.homography * a.fromOriginal.inverse();
    MatchOptions options;
    options.model = Model::Homography;
    options.preset = Preset::Realtime;
    orb.add(pair, a, b, [&] {
      return inliersOf(detail::builtInMatcher("orb", {}, {}).run({a.grey}, {b.grey}, pair), {}, pair,
                       {a.grey.size(), b.grey.size()});
    });
    const MatchResult last = fresh.add(pair, a, b, [&] { return matchImages(a.grey, b.grey, options); });
    // As if the camera had moved a little since the last result.
    const Eigen::Matrix3d moved = (Eigen::Matrix3d() << 1, -0.01, 6, 0.01, 1, -7, 0, 0, 1).finished();
    if (last.model) options.guess = moved * last.model->matrix;
    const Features kept = detectFeatures(a.grey, detectionOptions(options, a.grey.size()));
    tracking.add(pair, a, b, [&] {
      return matchFeatures(kept, detectFeatures(b.grey, detectionOptions(options, b.grey.size())), options);
    });
  }
  const auto count = static_cast<double>(pairs.size());
  orb.print("orb", count, orb);
  fresh.print("realtime", count, orb);
  tracking.print("A kept, with a guess", count, orb);
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
