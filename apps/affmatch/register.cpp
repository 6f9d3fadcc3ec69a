#include <cstdio>

#include "affmatch/io/files.hpp"
#include "affmatch/io/raster.hpp"
#include "affmatch/io/results.hpp"
#include "affmatch/report/report.hpp"
#include "commands.hpp"
#include "inputs.hpp"
#include "summary.hpp"

namespace affmatch::cli {
namespace {

void requireTrustworthy(const MatchResult& result, bool despiteWarnings) {
  if (result.warnings.empty() || (despiteWarnings && !result.matches.empty())) return;
  const std::string remedy = result.matches.empty() ? "" : " (--despite-warnings writes it all the same)";
  throw std::runtime_error("nothing is written. " + result.warnings[0].message + remedy);
}

void writeWarped(const RegisterArguments& a, const Registration& registration, Raster moving, const GeoTags& place) {
  WarpOptions warping = a.warping;
  warping.noData = moving.noData;
  const WarpedImage warped = warpImage(registration, moving.bands, warping);
  moving.bands = warped.pixels;
  moving.noData = warped.noData;
  moving.geo = place;
  if (!a.output.empty()) writeRaster(a.output, moving);
  Raster mask{warped.mask};
  mask.geo = place;
  if (!a.outputMask.empty()) writeRaster(a.outputMask, mask);
}

}  // namespace

void runRegister(const RegisterArguments& arguments) {
  const RegisterArguments& a = arguments;
  MatchOptions options = a.options;
  options.guess = readGuessIfAny(a.guess);
  if (options.model == Model::Fundamental || options.model == Model::Essential)
 throw UsageError("--model must not be fundamental or essential; none follows a scene in depth");
  checkUsage(options);
  checkOutputs({a.output, a.outputMask, a.field, a.report}, {a.fixed, a.moving, a.fixedMask, a.movingMask, a.guess});
  const auto [fixedRaster, movingRaster] = readBoth(readRaster, a.fixed, a.moving, a.reading);
  if (!a.output.empty()) checkRasterFormat(a.output, movingRaster);
  if (!a.outputMask.empty()) checkRasterFormat(a.outputMask, {cv::Mat1b(1, 1)});
  const cv::Mat fixed = toImage(fixedRaster), moving = toImage(movingRaster);

  const Registration registration = registerImages(fixed, moving, options, readMaskIfAny(a.fixedMask, fixed, a.reading),
                                                   readMaskIfAny(a.movingMask, moving, a.reading));
  printSummary(registration.matches, stdout);
  requireTrustworthy(registration.matches, a.despiteWarnings);
  std::printf("known     %.0f%% of the fixed image\n",
              100.0 * cv::countNonZero(registration.known) / static_cast<double>(fixed.total()));
  if (!a.output.empty() || !a.outputMask.empty()) writeWarped(a, registration, movingRaster, fixedRaster.geo);
  if (!a.field.empty()) writeFile(a.field, toFlo(registration));
  if (!a.report.empty()) writeFile(a.report, registrationReport(fixed, moving, registration, a.fixed, a.moving));
}

}  // namespace affmatch::cli
