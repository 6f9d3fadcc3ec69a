#include "summary.hpp"

#include <algorithm>
#include <opencv2/core.hpp>

#include "console.hpp"

namespace affmatch::cli {
namespace {

constexpr std::size_t kListedRegions = 8;

template <class Matrix>
void printRows(const char* label, const Matrix& matrix, std::FILE* out) {
  for (Eigen::Index y = 0; y < matrix.rows(); ++y) {
    std::fprintf(out, "%-9s %14.7g %14.7g %14.7g\n", y == 0 ? label : "", matrix(y, 0), matrix(y, 1), matrix(y, 2));
  }
}

void printMotion(const FittedModel& model, const char* unit, std::FILE* out) {
  const Eigen::Matrix3d& m = model.matrix;
  std::fprintf(out, "motion    ");
  if (model.kind == Model::Similarity) std::fprintf(out, "scaled by %.5f, ", std::hypot(m(0, 1), m(1, 1)));
  if (model.kind != Model::Translation) {
    const double degrees = std::atan2(-m(0, 1), m(1, 1)) * 180 / CV_PI;
    std::fprintf(out, "rotated %.3f degrees %s about pixel (0, 0), ", std::abs(degrees),
                 degrees < 0 ? "anticlockwise" : "clockwise");
  }
  std::fprintf(out, "shifted %.2f %s %s and %.2f %s %s\n", std::abs(m(0, 2)), unit, m(0, 2) < 0 ? "left" : "right",
               std::abs(m(1, 2)), unit, m(1, 2) < 0 ? "up" : "down");
}

std::string boxAround(const std::vector<Eigen::Vector2d>& outline) {
  Eigen::Vector2d low = outline.at(0), high = low;
  for (const Eigen::Vector2d& corner : outline)
    std::tie(low, high) = std::pair(low.cwiseMin(corner).eval(), high.cwiseMax(corner).eval());
  return cv::format("from (%.0f, %.0f) to (%.0f, %.0f) in A", low.x(), low.y(), high.x(), high.y());
}

void printAlternative(const Alternative& other, const MatchResult& result, std::FILE* out) {
  const bool isPose = other.model && other.model->pose && other.matchCount == static_cast<int>(result.matches.size());
  std::fprintf(out, "other     %s of %d matches, %s\n",
               isPose           ? "a second pose"
               : other.mirrored ? "a mirror image"
               : other.still    ? "a static part"
                                : "a motion",
               other.matchCount, boxAround(other.outlineA).c_str());
}

void printModel(const FittedModel& model, const char* unit, std::FILE* out) {
  std::fprintf(out, "model     %s, median error %.2g %s, uncertainty %.2g %s, inlier threshold %.2g %s, %s\n",
               toString(model.kind), model.medianError, unit, model.uncertainty, unit, model.inlierThreshold, unit,
               toString(model.configuration));
  if (model.configuration != Configuration::Panoramic) {
    if (model.pose) std::fprintf(out, "matrix    fundamental, on the images' coordinates\n");
    printRows("", model.matrix, out);
    if (model.pose) printRows("essential", model.pose->essential, out);
  }
  if (model.intrinsics) {
    std::fprintf(out, "focal     %.5g %s in A and %.5g in B, to about %.1f%%\n", model.intrinsics->a(0, 0), unit,
                 model.intrinsics->b(0, 0), 100 * model.intrinsics->uncertainty);
  }
  if (model.kind >= Model::Translation) printMotion(model, unit, out);
  if (model.lens)
    std::fprintf(out, "lens      radial distortion with k1 = %.3f; the JSON has the matrix for it\n", model.lens->k1);
  if (!model.pose) return;
  printRows("rotation", model.pose->rotation, out);
  std::fprintf(out, "          to about %.2f degrees%s\n", model.pose->rotationUncertainty,
               model.pose->usedVanishingPoints ? ", with the help of vanishing points" : "");
  if (model.configuration == Configuration::Panoramic) return;
  printRows("baseline", model.pose->translation.transpose(), out);
  std::fprintf(out, "          to about %.2f degrees\n", model.pose->translationUncertainty);
}

void printFindings(const MatchResult& result, const char* unit, std::FILE* out) {
  const auto guided = static_cast<std::size_t>(std::count_if(
      result.matches.begin(), result.matches.end(), [](const Match& m) { return m.kind == MatchKind::Guided; }));
  std::fprintf(out, "matches   %zu (%zu detected, %zu guided)\n", result.matches.size(), result.matches.size() - guided,
               guided);
  const auto given =
      std::count_if(result.matches.begin(), result.matches.end(), [](const Match& m) { return m.given >= 0; });
  const auto unverified = std::count_if(result.matches.begin(), result.matches.end(),
                                        [](const Match& m) { return m.witness == Witness::None; });
  if (given > 0) {
    std::fprintf(out, "given     %td of them, %td verified on pixels; %td of the %zu rows are inliers as given\n",
                 given, given - unverified, std::count(result.inliers.begin(), result.inliers.end(), true),
                 result.inliers.size());
  }
  std::fprintf(out, "trust     confidence %.3f", result.confidence);
  if (result.agreement) std::fprintf(out, "; %.0f%% of the texture in view agrees", 100 * *result.agreement);
  std::fprintf(out, "\n");
  const auto onStructure = std::count_if(result.matches.begin(), result.matches.end(),
                                         [](const Match& m) { return m.witness == Witness::Structure; });
  if (onStructure > 0)
    std::fprintf(out, "verifier  gradient orientations for %td, and grey values for the rest\n", onStructure);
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
  if (result.inlierRatio && !result.outlineA.empty())
    std::fprintf(out, "holds     for %.0f%% of the verified matches, %s\n", 100 * *result.inlierRatio,
                 boxAround(result.outlineA).c_str());
  if (result.model) return printModel(*result.model, unit, out);
  std::fprintf(out, "model     none\n");
}

}  // namespace

void printRounds(const MatchResult& result, std::FILE* out) {
  std::fprintf(out, "%-9s %-20s %7s %7s %8s\n", "pass", "proposer", "seeds", "matches", "ms");
  for (const Round& round : result.rounds) {
    std::fprintf(out, "%-9s %-20s %7d %7d %8.1f\n", round.searched.c_str(), round.proposer.c_str(), round.seeds,
                 round.matches, 1000 * round.seconds);
  }
}

void printSummary(const MatchResult& result, std::FILE* out, const char* unit) {
  std::fprintf(out, "features  %d in A, %d in B\n", result.featureCountA, result.featureCountB);
  if (result.matches.empty()) {
    std::fprintf(out, "matches   0: no matches\n");
  } else {
    printFindings(result, unit, out);
  }
  for (const Alternative& other : result.alternatives) printAlternative(other, result, out);
  for (const Warning& warning : result.warnings) {
    if (isQuiet()) printProblem(std::string(toString(warning.kind)) + ": " + warning.message);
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
