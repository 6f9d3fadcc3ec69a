#include <cstdio>

#include "affmatch/io/files.hpp"
#include "affmatch/io/results.hpp"
#include "affmatch/io/stacks.hpp"
#include "affmatch/report/report.hpp"
#include "codecs/tiff_stack.hpp"
#include "console.hpp"
#include "inputs.hpp"
#include "io/text.hpp"
#include "summary.hpp"
#include "warped_raster.hpp"

namespace affmatch::cli {
namespace {

void requireTrustworthy(const MatchResult& result, bool despiteWarnings) {
  if (result.warnings.empty() || (despiteWarnings && !result.matches.empty())) return;
  const std::string remedy = result.matches.empty() ? "" : " (--despite-warnings writes it all the same)";
  throw std::runtime_error("nothing is written. " + result.warnings[0].message + remedy);
}

std::string rowsOf(const Eigen::Matrix3d& matrix) {
  std::string text;
  for (int i = 0; i < matrix.size(); ++i)
    text += detail::formatNumber(matrix(i / 3, i % 3)) + (i % 3 == 2 ? "\n" : " ");
  return text;
}

void registerOneImage(const RegisterArguments& a, MatchOptions options) {
  if (const detail::StackReader file(a.moving[0], a.reading); !a.output.empty() && !file.unreadPart().empty()) {
    if (!a.despiteWarnings) file.requireAllRead();
    printProblem("of " + a.moving[0] + ", the output does not keep " + file.unreadPart());
  }
  const auto [fixedSource, movingSource] = readBoth(readSource, a.fixed, a.moving[0], a.reading);
  if (!a.output.empty()) checkRasterFormat(a.output, movingSource.raster);
  if (!a.outputMask.empty()) checkRasterFormat(a.outputMask, {cv::Mat1b(1, 1)});
  const cv::Mat fixed = toImage(fixedSource.raster), moving = toImage(movingSource.raster);
  if (!options.guess) options.guess = guessFromPlaces(fixedSource, movingSource);

  const Registration registration =
      registerImages(fixed, moving, options, withinValid(readMaskIfAny(a.fixedMask, fixed, a.reading), fixedSource),
                     withinValid(readMaskIfAny(a.movingMask, moving, a.reading), movingSource));
  const MatchResult& result = registration.matches;
  printSummary(result, stdout);
  requireTrustworthy(result, a.despiteWarnings);
  printGroundShift(fixedSource, movingSource, result);
  const cv::Mat1b mask = writeWarped(a, registration, fixedSource, movingSource);
  const auto percent = [&](int value) {
    return 100.0 * cv::countNonZero(mask == value) / static_cast<double>(mask.total());
  };
  std::printf("known     %.1f%% of the fixed image; filled %.1f%%, empty %.1f%%\n", percent(kWarpKnown),
              percent(kWarpFilled), percent(0));
  if (!a.field.empty()) writeFile(a.field, toFlo(registration));
  if (!a.matrix.empty() && result.model) writeFile(a.matrix, rowsOf(result.model->matrix));
  const std::string warning = result.warnings.empty() ? "" : result.warnings[0].message;
  if (!a.motions.empty())
    writeFile(a.motions, toCsv({PageMotion{a.moving[0], 0, guessFrom(result), result.confidence, warning}}));
  if (!a.report.empty()) writeFile(a.report, registrationReport(fixed, moving, registration, a.fixed, a.moving[0]));
}

void registerPages(const RegisterArguments& a, const MatchOptions& matching) {
  if (!(a.outputMask + a.field + a.report + a.matrix).empty())
    throw UsageError(
        "--output-mask, --field, --report and --matrix are for one image; a stack has --output and --motions");
  const auto maskOf = [&](const std::string& name, const std::string& image) {
    return name.empty() ? cv::Mat()
                        : readMask(name, detail::StackReader(image, a.reading).read(0).image.bands.size(), a.reading);
  };
  StackOptions options{
      matching,         a.warping, a.reading, maskOf(a.fixedMask, a.fixed), maskOf(a.movingMask, a.moving[0]),
      a.despiteWarnings};
  ProgressBar progress;
  options.matching.progress = [&](const std::string& stage, double done) { return progress.show(stage, done), true; };
  options.onLoss = [&](const std::string& sentence) { progress.clear(), printProblem(sentence); };
  const std::vector<PageMotion> motions = registerStack(a.fixed, {a.moving.begin(), a.moving.end()}, a.output, options);
  progress.clear();
  std::size_t failed = 0;
  for (const PageMotion& motion : motions) {
    failed += motion.matrix ? 0 : 1;
    if (!motion.warning.empty())
      printProblem(cv::format("%s: page %d is %s. %s", motion.file.c_str(), motion.page,
                              motion.matrix ? "in doubt" : "left empty", motion.warning.c_str()));
  }
  if (!a.motions.empty()) writeFile(a.motions, toCsv(motions));
  std::printf("pages     %zu registered to the fixed image, %zu left empty\n", motions.size() - failed, failed);
}

}  // namespace

void runRegister(const RegisterArguments& arguments) {
  const RegisterArguments& a = arguments;
  MatchOptions options = a.options;
  options.guess = readGuessIfAny(a.guess);
  if (options.model == Model::Fundamental || options.model == Model::Essential)
    throw UsageError(
        "--model must not be fundamental or essential; none gives dense flow, which suits a non-planar scene");
  if (!a.matrix.empty() && options.model == Model::None)
    throw UsageError("--matrix needs a --model; dense flow has --field");
  checkUsage(options);
  std::vector<std::filesystem::path> inputs{a.fixed, a.fixedMask, a.movingMask, a.guess};
  inputs.insert(inputs.end(), a.moving.begin(), a.moving.end());
  checkOutputs({a.output, a.outputMask, a.field, a.report, a.matrix, a.motions}, inputs);
  checkOutputName(a.field, "Middlebury's .flo", {".flo"});
  checkOutputName(a.matrix, "rows of text", {".txt"});
  checkOutputName(a.motions, "CSV", {".csv", ".txt"});
  checkOutputName(a.report, "HTML", {".html", ".htm"});
  const bool stack = a.moving.size() > 1 || detail::StackReader(a.moving[0], a.reading).pageCount() > 1;
  stack ? registerPages(a, options) : registerOneImage(a, options);
}

}  // namespace affmatch::cli
