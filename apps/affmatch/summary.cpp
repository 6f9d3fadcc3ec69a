#include "summary.hpp"

#include <algorithm>
#include <opencv2/core.hpp>

namespace affmatch::cli {
namespace {

constexpr std::size_t kListedRegions = 8;

template <class Matrix>
void printRows(const char* label, const Matrix& matrix, std::FILE* out) {
  for (Eigen::Index y = 0; y < matrix.rows(); ++y) {
    std::fprintf(out, "%-9s %14.7g %14.7g %14.7g\n", y == 0 ? label : "", matrix(y, 0), matrix(y, 1), matrix(y, 2));
  }
}

void printModel(const FittedModel& model, std::FILE* out) {
  std::fprintf(out, "model     %s, median error %.2f px, uncertainty %.1f px, %s\n", toString(model.kind),
               model.medianError, model.uncertainty, toString(model.configuration));
  if (model.configuration != Configuration::Panoramic) printRows("", model.matrix, out);
  if (!model.pose) return;
  printRows("rotation", model.pose->rotation, out);
  std::fprintf(out, "          to about %.2f degrees\n", model.pose->rotationUncertainty);
  if (model.configuration == Configuration::Panoramic) return;
  printRows("baseline", model.pose->translation.transpose(), out);
  std::fprintf(out, "          to about %.2f degrees\n", model.pose->translationUncertainty);
}

void printFindings(const MatchResult& result, std::FILE* out) {
  const auto guided = static_cast<std::size_t>(std::count_if(
      result.matches.begin(), result.matches.end(), [](const Match& m) { return m.kind == MatchKind::Guided; }));
  std::fprintf(out, "matches   %zu (%zu detected, %zu guided)\n", result.matches.size(), result.matches.size() - guided,
               guided);
  const auto onStructure = std::count_if(result.matches.begin(), result.matches.end(),
                                         [](const Match& m) { return m.witness == Witness::Structure; });
  if (onStructure > 0)
    std::fprintf(out, "witness   the structure of edges for %td, and grey values for the rest\n", onStructure);
  if (result.mirrored) std::fprintf(out, "mirrored  B is a mirror image of A\n");
  std::string sizes;
  for (std::size_t i = 0; i < std::min(kListedRegions, result.regions.size()); ++i) {
    sizes += (i > 0 ? ", " : "") + std::to_string(result.regions[i].matchCount);
  }
  std::fprintf(out, "regions   %zu, of %s%s matches\n", result.regions.size(), sizes.c_str(),
               result.regions.size() > kListedRegions ? ", ..." : "");
  for (const Instance& instance : result.instances) {
    std::fprintf(out, "instance ");
    for (const Eigen::Vector2d& corner : instance.outline) std::fprintf(out, " (%.1f, %.1f)", corner.x(), corner.y());
    std::fprintf(out, "\n");
  }
  if (result.model) return printModel(*result.model, out);
  std::fprintf(out, "model     none\n");
}

}  // namespace

void printSummary(const MatchResult& result, std::FILE* out) {
  std::fprintf(out, "features  %d in A, %d in B\n", result.featureCountA, result.featureCountB);
  if (result.matches.empty()) {
    std::fprintf(out, "matches   0: no matches\n");
  } else {
    printFindings(result, out);
  }
  for (const Warning& warning : result.warnings) {
    std::fprintf(out, "%s %s: %s\n", result.matches.empty() ? "reason   " : "warning  ", toString(warning.kind),
                 warning.message.c_str());
  }
  double total = 0;
  std::string stages;
  for (const auto& [stage, seconds] : result.times) {
    stages += cv::format("%s%s %.0f", stages.empty() ? "" : ", ", stage.c_str(), 1000 * seconds);
    total += seconds;
  }
  std::fprintf(out, "time      %.0f ms (%s)\n", 1000 * total, stages.c_str());
}

}  // namespace affmatch::cli
