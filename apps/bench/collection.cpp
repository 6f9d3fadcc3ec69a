// How the time and memory of a collection grow: 100 and 1,000 small views of one large scene, under shuffled names.
#include <sys/resource.h>

#include <cstdio>
#include <numeric>
#include <opencv2/core.hpp>

#include "affmatch/collections/collection.hpp"
#include "base/instruction_sets.hpp"
#include "scenes.hpp"

namespace {

using namespace affmatch;

const cv::Size kView(320, 240);
const cv::Size kStride(130, 100);  // pixels from one view to the next
constexpr int kTile = 500;         // pixels; the scene is made of posters, so that it looks alike at any size

void renderViews(cv::Size grid, const std::filesystem::path& folder) {
  cv::Mat3b scene((grid.height * kStride.height / kTile + 2) * kTile, (grid.width * kStride.width / kTile + 2) * kTile);
  for (int y = 0, seed = 0; y < scene.rows; y += kTile) {
    for (int x = 0; x < scene.cols; x += kTile)
      scenes::poster({kTile, kTile}, ++seed).copyTo(scene({x, y, kTile, kTile}));
  }
  std::vector<int> names(grid.area());
  std::iota(names.begin(), names.end(), 0);
  cv::RNG random(1);
  cv::randShuffle(names, 1, &random);
  for (int i = 0; i < grid.area(); ++i) {
    const cv::Mat part = scene({i % grid.width * kStride.width, i / grid.width * kStride.height, kTile, kTile});
    const Eigen::Matrix3d view = scenes::viewChange(part.size(), kView, random.uniform(-0.4, 0.4),
                                                    random.uniform(0.95, 1.15), random.uniform(1.0, 1.2));
    writeImage(folder / (std::to_string(names[i]) + ".jpg"), scenes::warped(part, view, kView));
  }
}

double timeCollection(cv::Size grid) {
  const std::filesystem::path folder = cv::tempfile();
  std::filesystem::create_directory(folder);
  renderViews(grid, folder);
  const std::int64_t start = cv::getTickCount();
  const CollectionSummary summary = matchCollection(folder, folder / "views.db");
  const double seconds = static_cast<double>(cv::getTickCount() - start) / cv::getTickFrequency();
  std::filesystem::remove_all(folder);
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  std::printf("%4d views: %.1f s, %zu pairs tried, %zu matched, groups: %zu, peak so far %ld MiB\n", grid.area(),
              seconds, summary.pairs, summary.matchedPairs, summary.pieces.size(), usage.ru_maxrss / 1024);
  std::fflush(stdout);
  return seconds;
}

}  // namespace

int main() {
  detail::followOpenCvInstructionSets();
  const double few = timeCollection({10, 10});
  std::printf("ratio=%.1f\n", timeCollection({40, 25}) / few);
}
